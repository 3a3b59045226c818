#include "case/file.h"

#include "formula/tokens.h"
#include "model/reader.h"

#include <errno.h>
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

static char *decode_text(const char *name, const unsigned char *bytes, size_t size) {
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
    return text;
}

bool entries_parse(struct entries *entries, const char *name, const void *bytes, size_t size) {
    *entries = (struct entries){0};
    if (size > LONGEST_TEXT)
        return REFUSE("%s: a case file may hold at most %d bytes (1 MiB)", name, LONGEST_TEXT);
    char *const text = decode_text(name, bytes, size);
    const bool read =
        text && ccdx_entries_read(entries, case_listener(), &(struct text){name, text, ""});
    free(text);
    return read;
}

bool entries_load(struct entries *entries, const char *path) {
    *entries = (struct entries){0};
    FILE *file = fopen(path, "rb");
    if (!file)
        return REFUSE("cannot read %s: %s", path, strerror(errno));
    char *bytes = allocate(LONGEST_TEXT + 1, 1);
    const size_t size = fread(bytes, 1, LONGEST_TEXT + 1, file);
    const bool parsed = ferror(file) ? REFUSE("cannot read %s: %s", path, strerror(errno))
                                     : entries_parse(entries, path, bytes, size);
    free(bytes);
    fclose(file);
    return parsed;
}

/* Quotes keep marks from starting a comment. A file's name loses what no line could hold. */
static void write_value(FILE *stream, const char *value) {
    const bool quoted = strpbrk(value, ";#%!") != NULL;
    const char quote = strchr(value, '"') ? '\'' : '"';
    if (quoted)
        fputc(quote, stream);
    for (const char *c = value; *c; ++c)
        fputc(*c == '\n' || *c == '\r' || (quoted && *c == quote) ? '?' : *c, stream);
    if (quoted)
        fputc(quote, stream);
}

char *entries_text(const struct entries *entries) {
    char *text = NULL;
    size_t length;
    FILE *stream = or_exit(open_memstream(&text, &length));
    for (int s = 0; s < SECTIONS; ++s) {
        bool first = true;
        for (int k = 0; k < entries->count; ++k) {
            const struct entry *entry = &entries->items[k];
            if (!equal(entry->section, ccdx_section_name(s)))
                continue;
            if (first)
                fprintf(stream, "[%s]\n", entry->section);
            first = false;
            fprintf(stream, "%s = ", entry->key);
            write_value(stream, entry->value);
            fputc('\n', stream);
        }
    }
    return or_exit(fclose(stream) == 0 ? text : NULL);
}

const struct entry *entries_find_grouped(const struct entries *entries) {
    for (const struct entry *entry = entries->items; entry < entries->items + entries->count;
         ++entry)
        for (struct token token = ccdx_token_at(entry->value); token.kind != TOKEN_END;
             token = token_after(&token))
            if (ccdx_has_grouped_digits(&token) && !strstr(entry->value, ".npy"))
                return entry;
    return NULL;
}
