#include "base/json.h"

#include <math.h>

static void begin(struct json *json, const char *key) {
    if (json->follows)
        fputs(", ", stdout);
    if (key)
        printf("\"%s\": ", key);
    json->follows = true;
}

void json_open(struct json *json, const char *key, char bracket) {
    begin(json, key);
    putchar(bracket);
    json->follows = false;
    ++json->depth;
}

void json_close(struct json *json, char bracket) {
    putchar(bracket);
    json->follows = true;
    if (--json->depth == 0)
        putchar('\n');
}

void json_text(struct json *json, const char *key, const char *text) {
    begin(json, key);
    if (!text) {
        fputs("null", stdout);
        return;
    }
    putchar('"');
    for (int length; *text; text += length ? length : 1) {
        length = utf8_length(text);
        if (length == 0)
            fputs("\\ufffd", stdout);
        else if (*text == '"' || *text == '\\')
            printf("\\%c", *text);
        else if ((unsigned char)*text < ' ')
            printf("\\u%04x", (unsigned)*text);
        else
            printf("%.*s", length, text);
    }
    putchar('"');
}

void json_number(struct json *json, const char *key, double number) {
    begin(json, key);
    fputs(isfinite(number) ? ccdx_decimal_of(number).text : "null", stdout);
}

void json_numbers(struct json *json, const char *key, const double *numbers, int count) {
    if (!numbers) {
        json_text(json, key, NULL);
        return;
    }
    json_open(json, key, '[');
    for (int k = 0; k < count; ++k)
        json_number(json, NULL, numbers[k]);
    json_close(json, ']');
}

void json_counts(struct json *json, const char *key, const ptrdiff_t *counts, int count) {
    json_open(json, key, '[');
    for (int k = 0; k < count; ++k)
        json_number(json, NULL, (double)counts[k]);
    json_close(json, ']');
}

void json_bool(struct json *json, const char *key, bool value) {
    begin(json, key);
    fputs(value ? "true" : "false", stdout);
}

void json_warnings(struct json *json) {
    const struct warnings warnings = warnings_given();
    json_open(json, "warnings", '[');
    for (int k = 0; k < warnings.count; ++k)
        json_text(json, NULL, warnings.lines[k]);
    json_close(json, ']');
}
