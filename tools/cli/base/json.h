/* Writes one JSON value to stdout. `key` is NULL at the top and inside a list. */
#ifndef CLI_JSON_H
#define CLI_JSON_H

#include "base/base.h"

struct json {
    int depth;
    bool follows; /* a sibling came before */
};

void json_open(struct json *json, const char *key, char bracket);
void json_close(struct json *json, char bracket);

/* NULL, and numbers that are not finite, become null. */
void json_text(struct json *json, const char *key, const char *text);
void json_number(struct json *json, const char *key, double number);
void json_numbers(struct json *json, const char *key, const double *numbers, int count);
void json_counts(struct json *json, const char *key, const ptrdiff_t *counts, int count);
void json_bool(struct json *json, const char *key, bool value);

/* All warnings so far, under "warnings". */
void json_warnings(struct json *json);

#endif
