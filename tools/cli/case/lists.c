#include "case/lists.h"

#include "model/lines.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>

/* The length up to the first of `stops` outside all brackets. */
static size_t span_until(const char *text, const char *stops) {
    size_t length = 0;
    for (int depth = 0; text[length] && (depth > 0 || !strchr(stops, text[length])); ++length)
        depth += (strchr("([", text[length]) != NULL) - (strchr(")]", text[length]) != NULL);
    return length;
}

/* Like strsep. */
static char *next_item(char **rest) {
    char *item = *rest;
    const size_t length = span_until(item, ",");
    *rest = item[length] ? item + length + 1 : NULL;
    item[length] = '\0';
    return ccdx_unquote(item);
}

static char *unbracket(char *text) {
    if (*text != '(' && *text != '[')
        return text;
    char *close = text + 1 + span_until(text + 1, ")]");
    if (!*close || close[1])
        return text;
    *close = '\0';
    return text + 1;
}

/* Where a list has no comma, spaces between values stand for them, as in MATLAB's [0 2*pi]. With
 * `signs`, so does the space in [-1 -0.5]. */
static void mark_spaces(char *text, bool signs) {
    if (text[span_until(text, ",")])
        return;
    int depth = 0;
    bool after_value = false;
    for (struct token token = ccdx_token_at(text);
         token.kind != TOKEN_END && token.kind != TOKEN_STRAY; token = ccdx_token_at(token.end)) {
        const bool is_value = token.kind != TOKEN_SYMBOL;
        const bool is_sign = signs && ccdx_is_among(token.text, "+ -") && *token.end != ' ';
        if (depth == 0 && after_value && token.after_space &&
            (is_value || is_sign || is_symbol(&token, "(")))
            text[token.start - text - 1] = ',';
        depth += is_symbol(&token, "(") - is_symbol(&token, ")");
        after_value = (is_value && !ccdx_function_named(token.lower)) || is_symbol(&token, ")");
    }
}

bool read_numbers(const struct entry *entry, const char *text, struct scope *scope,
                  double numbers[], int least, int most, int *count) {
    char *copy = text_of("%s", text), *rest = unbracket(ccdx_unquote(copy));
    if (least > 1 || (*text == '[' && !strpbrk(text, "?:")))
        mark_spaces(rest, least > 1);
    bool ok = true;
    for (*count = 0; rest; ++*count) {
        const char *item = next_item(&rest);
        ok &= *count >= most || ccdx_evaluate_constant(entry, item, scope, &numbers[*count]);
    }
    free(copy);
    return ok;
}

/* In a list of plain counts, turns the x's and spaces between them into commas. */
static void mark_separators(char *text) {
    for (char *times; (times = strstr(text, "\u00d7"));)
        times[0] = 'x', times[1] = ' ';
    if (text[strspn(text, "0123456789xX, ")])
        return;
    for (char *c = text; *c; ++c) {
        const bool between = c > text && isdigit((unsigned char)c[-1]) && *c == ' ' &&
                             isdigit((unsigned char)c[strspn(c, " ")]);
        if (*c == 'x' || *c == 'X' || between)
            *c = ',';
    }
}

bool read_counts(const struct entry *entry, struct scope *scope, ptrdiff_t counts[3], int *count) {
    const char *value = entry->value;
    if (strchr(value, '*') && !strstr(value, "**") && !value[strspn(value, "0123456789* ")])
        return REFUSE_AT(entry, "points = %.60s could be one count or several: write N or NxN",
                         value);
    char *text = text_of("%s", value);
    mark_separators(text);
    double numbers[3];
    bool ok = read_numbers(entry, text, scope, numbers, 1, 3, count);
    free(text);
    if (ok && *count > 3)
        return REFUSE_AT(entry, "points has %d counts: give one, two or three", *count);
    for (int k = 0; ok && k < *count; ++k) {
        if (numbers[k] != floor(numbers[k]))
            return REFUSE_AT(entry, "points has %g: counts must be whole numbers", numbers[k]);
        if (fabs(numbers[k]) > 0x1p53)
            return REFUSE_AT(entry, "a grid with %g points on an axis overflows any memory",
                             numbers[k]);
        counts[k] = (ptrdiff_t)numbers[k];
    }
    return ok;
}

static bool lacks_decimal_comma(const struct entry *entry) {
    const char *text = entry->value, *comma = strchr(text, ',');
    const bool may_have = comma && comma > text && isdigit((unsigned char)comma[-1]) &&
                          isdigit((unsigned char)comma[1]) && !strchr(text, '.');
    return !may_have ||
           REFUSE_AT(entry,
                     "%s = %.60s is ambiguous: decimals take a point, and a list takes a "
                     "space after each comma",
                     entry->key, text);
}

bool read_list(const struct entry *entry, struct scope *scope, double numbers[], int most,
               int *count) {
    if (!lacks_decimal_comma(entry) ||
        !read_numbers(entry, entry->value, scope, numbers, 1, most, count))
        return false;
    return *count <= most || REFUSE_AT(entry, "too many %s: the limit is %d", entry->key, most);
}

static bool is_list(const char *item) {
    return (*item == '(' || *item == '[') && item[1 + span_until(item + 1, ",)]")] == ',';
}

bool read_points(const struct entry *entry, struct scope *scope, int dimensions, double points[][3],
                 int most, int *count) {
    if (dimensions == 1 && !lacks_decimal_comma(entry))
        return false;
    char *copy = text_of("%s", entry->value), *rest = unbracket(copy);
    rest += strspn(rest, " ");
    if (dimensions == 1 && *entry->value == '[' && !strpbrk(rest, "?:"))
        mark_spaces(rest, false);
    const bool one_point = dimensions > 1 && !is_list(rest);
    bool ok = true;
    for (*count = 0; ok && rest; ++*count) {
        const char *item = one_point ? strsep(&rest, "") : next_item(&rest);
        int given = 0;
        ok =
            (*count < most || REFUSE_AT(entry, "too many %s: the limit is %d", entry->key, most)) &&
            read_numbers(entry, item, scope, points[*count], dimensions, 3, &given) &&
            (given == dimensions ||
             REFUSE_AT(entry,
                       "a probe has %d coordinates, but the case is %dD: put each point in "
                       "parentheses, with commas between them",
                       given, dimensions));
    }
    free(copy);
    return ok;
}
