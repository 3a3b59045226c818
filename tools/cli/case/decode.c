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
static void simplify(char *text) {
    static const char *const twins[][2] = {
        {"\r\n", "\n"},   {"\r", "\n"},     {"\t", " "},     {"\f", " "},     {"\x1a", ""},
        {"\ufeff", ""},   {"\u200b", ""},   {"\u00a0", " "}, {"\u2009", " "}, {"\u202f", " "},
        {"\u3000", " "},  {"\u2212", "-"},  {"\u2013", "-"}, {"\u2018", "'"}, {"\u2019", "'"},
        {"\u201c", "\""}, {"\u201d", "\""},
    };
    char *to = text;
    for (const char *from = text; *from;) {
        int k = 0;
        while (k < COUNT(twins) && strncmp(from, twins[k][0], strlen(twins[k][0])) != 0)
            ++k;
        if (k == COUNT(twins)) {
            *to++ = *from++;
            continue;
        }
        from += strlen(twins[k][0]);
        to = mempcpy(to, twins[k][1], strlen(twins[k][1]));
    }
    *to = '\0';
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
    simplify(text);
    return text;
}
