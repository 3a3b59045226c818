#include "model/lines.h"

#include "formula/tokens.h"

#include <ctype.h>
#include <strings.h>

static size_t trimmed_length(const char *text, size_t length) {
    while (length > 0 && text[length - 1] == ' ')
        --length;
    return length;
}

char *ccdx_unquote(char *text) {
    for (bool quotes_allowed = true;; quotes_allowed = false) {
        text += strspn(text, " ");
        char *end = text + trimmed_length(text, strlen(text));
        *end = '\0';
        if (!quotes_allowed || (*text != '"' && *text != '\'') ||
            strchr(text + 1, *text) != end - 1)
            return text;
        end[-1] = '\0';
        ++text;
    }
}

/* The first of `marks` outside quotes, from `c` on, or the end. */
static char *find_mark(const char *line, char *c, const char *marks) {
    for (; *c && !strchr(marks, *c); ++c) {
        const bool opens = (*c == '"' || *c == '\'') && c > line && strchr(" =:,", c[-1]);
        if (opens && strchr(c + 1, *c))
            c = strchr(c + 1, *c);
    }
    return c;
}

/* % and ! also stand in file names, and in 5%, 3!, a != b and !(a < b). */
static bool starts_comment(const char *line, const char *mark, const char *end) {
    const size_t before = trimmed_length(line, (size_t)(mark - line));
    const size_t all = trimmed_length(line, (size_t)(end - line));
    if (before == 0)
        return true;
    if (all > 4 && strncasecmp(line + all - 4, ".npy", 4) == 0)
        return false;
    if (mark[-1] != ' ' && (line + all == mark + 1 || strncasecmp(line, "file", 4) == 0))
        return false;
    return *mark == '%' ||
           (mark[1] != '=' && (mark[1] == ' ' || !strchr("=(,?:&|*/+-", line[before - 1])));
}

struct line ccdx_line_of(char *text, int number) {
    text += strspn(text, " ");
    char *const end = find_mark(text, text, ";#"), *mark = find_mark(text, text, ";#%!");
    while (mark < end && !starts_comment(text, mark, end))
        mark = find_mark(text, mark + 1, ";#%!");
    const struct line line = {number, text, *mark, mark + (*mark != '\0'), NULL};
    text[trimmed_length(text, (size_t)(mark - text))] = '\0';
    return line;
}

size_t ccdx_key_length(const char *text) {
    size_t length = 0;
    while (isalnum((unsigned char)text[length]) || (unsigned char)text[length] >= 0x80 ||
           (text[length] && strchr("_. \"'", text[length])))
        ++length;
    return text[length] == ':' || (text[length] == '=' && text[length + 1] != '=') ? length : 0;
}

int ccdx_surplus(const char *text, char opening, char closing) {
    int count = 0;
    for (; *text; ++text)
        count += (*text == opening) - (*text == closing);
    return count;
}

bool ccdx_is_heading(const char *text) {
    return *text == '[' && !strpbrk(text, ",0123456789+*/^(<>") && !strstr(text, " - ");
}

static bool ends_in_operator(const char *text, size_t length) {
    length = trimmed_length(text, length);
    size_t start = length;
    while (start > 0 && isalpha((unsigned char)text[start - 1]))
        --start;
    const bool closes_bars = length > 0 && text[length - 1] == '|' &&
                             ccdx_surplus(text, '|', 0) % 2 == 0 && !strpbrk(text, "<>=");
    return length == 0 || (strchr("+-*/^,?:<>=&|(", text[length - 1]) && !closes_bars) ||
           ccdx_is_among(ccdx_token_at(text + start).lower, "and or not if else");
}

static bool starts_with_operator(const char *text) {
    const struct token token = ccdx_token_at(text);
    return token.kind == TOKEN_SYMBOL ? !ccdx_is_among(token.text, "( ! not =")
                                      : ccdx_is_among(token.lower, "and or if else");
}

bool ccdx_goes_on(char *value, char **next) {
    const size_t key = ccdx_key_length(*next);
    if (ccdx_is_heading(*next) ||
        (key > 0 && ((*next)[key] == '=' || ccdx_surplus(value, '?', ':') <= 0)))
        return false;
    const size_t length = trimmed_length(value, strlen(value));
    size_t marker = length > 0 && value[length - 1] == '\\' ? 1 : 0;
    if (length >= 3 && strncmp(value + length - 3, "...", 3) == 0)
        marker = 3;
    /* Fortran's & may stand on both lines. Between two operands it is NumPy's. */
    if (length > 0 && value[length - 1] == '&' && (length == 1 || value[length - 2] != '&') &&
        (ends_in_operator(value, length - 1) || starts_with_operator(*next))) {
        marker = 1;
        *next += **next == '&';
    }
    value[length - marker] = '\0';
    return marker || ends_in_operator(value, length) || starts_with_operator(*next) ||
           ccdx_surplus(value, '(', ')') + ccdx_surplus(value, '[', ']') > 0;
}
