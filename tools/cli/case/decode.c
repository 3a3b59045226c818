#include "case/decode.h"

#include <iconv.h>
#include <stdlib.h>

/* A case file starts with an ASCII character, so its zero bytes tell even without a mark. */
static const char *wide_encoding(const unsigned char *b, size_t size) {
    if (size < 2)
        return NULL;
    if (size >= 4 && !b[0] && !b[1])
        return "UTF-32BE";
    if (size >= 4 && !b[2] && !b[3])
        return "UTF-32LE";
    if (!b[0] || (b[0] == 0xfe && b[1] == 0xff))
        return "UTF-16BE";
    return !b[1] || (b[0] == 0xff && b[1] == 0xfe) ? "UTF-16LE" : NULL;
}

static bool convert(const char *encoding, const unsigned char *bytes, size_t *size, char *to) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    char *from = (char *)bytes, *end = to;
    size_t room = 2 * *size;
    const bool converted = iconv(converter, &from, size, &end, &room) != (size_t)-1;
    iconv_close(converter);
    *size = (size_t)(end - to);
    return converted;
}

/* No replacement is longer than what it replaces. */
struct twins {
    int count;
    const char *of[16][2];
};

static const struct twins line_ends = {2, {{"\r\n", "\n"}, {"\r", "\n"}}};
static const struct twins typography = {15,
                                        {{"\t", " "},
                                         {"\f", " "},
                                         {"\x1a", ""},
                                         {"\ufeff", ""},
                                         {"\u200b", ""},
                                         {"\u00a0", " "},
                                         {"\u2009", " "},
                                         {"\u202f", " "},
                                         {"\u3000", " "},
                                         {"\u2212", "-"},
                                         {"\u2013", "-"},
                                         {"\u2018", "'"},
                                         {"\u2019", "'"},
                                         {"\u201c", "\""},
                                         {"\u201d", "\""}}};

/* Moves past one character or twin. Returns the byte that stands for it, or 0 for none. */
static char take_plain(const struct twins *twins, const char **text) {
    for (int k = 0; k < twins->count; ++k)
        if (strncmp(*text, twins->of[k][0], strlen(twins->of[k][0])) == 0) {
            *text += strlen(twins->of[k][0]);
            return *twins->of[k][1];
        }
    return *(*text)++;
}

static void replace(const struct twins *twins, char *text) {
    char *to = text;
    for (const char *from = text; *from;) {
        const char plain = take_plain(twins, &from);
        if (plain)
            *to++ = plain;
    }
    *to = '\0';
}

void simplify_typography(char *text) {
    replace(&typography, text);
}

char *typed_spelling(const char *line, const char *simplified) {
    for (const char *start = line; *start; ++start) {
        const char *end = start, *rest = simplified;
        for (char plain = 0; *end && *rest; rest += plain != 0)
            if ((plain = take_plain(&typography, &end)) && plain != *rest)
                break;
        if (!*rest)
            return text_of("%.*s", (int)(end - start), start);
    }
    return text_of("%s", simplified);
}

char *decode_text(const char *name, const unsigned char *bytes, size_t size) {
    const char *encoding = wide_encoding(bytes, size);
    char *text = allocate(2 * size + 1, 1);
    if (!encoding)
        memcpy(text, bytes, size);
    if ((encoding && !convert(encoding, bytes, &size, text)) || strlen(text) != size) {
        int line = 1;
        for (const char *c = text; *c; ++c)
            line += *c == '\n';
        record_failure(STATUS_BAD_INPUT, "%s:%d: this is not text in UTF-8 or UTF-16", name, line);
        free(text);
        return NULL;
    }
    replace(&line_ends, text);
    return text;
}
