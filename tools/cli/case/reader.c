/* Reads a case file with inih. inih cuts long lines and takes indented ones for continuations, and
 * only some builds let that be changed. So it gets each line without its indent and its value. */
#include "case/decode.h"
#include "case/schema.h"

#include <ctype.h>
#include <errno.h>
#include <ini.h>
#include <stdlib.h>

struct reader {
    struct entries *entries;
    char *rest; /* of the text */
    int line, constants;
    char *value;
    bool after_heading;
    bool numbers_in_comment; /* as in "0.1, 0.2; 0.3, 0.4" */
    bool failed;
};

static char *refuse_line(struct reader *reader, const char *cause, const char *text) {
    record_failure(STATUS_BAD_INPUT, "%s:%d: %s: '%.60s'", reader->entries->name, reader->line,
                   cause, text);
    reader->failed = true;
    return NULL;
}

static void cut_comment(struct reader *reader, char *line) {
    char *c = line;
    for (; *c && *c != ';' && *c != '#'; ++c) {
        const bool opens = (*c == '"' || *c == '\'') && c > line && strchr(" =:,", c[-1]);
        if (opens && strchr(c + 1, *c))
            c = strchr(c + 1, *c);
    }
    const char *after = *c == ';' ? c + 1 + strspn(c + 1, " (+-.") : "";
    reader->numbers_in_comment =
        isdigit((unsigned char)*after) && !after[strspn(after, "0123456789.,;()+-*/ epi")];
    *c = '\0';
}

static char *next_line(char *buffer, int size, void *stream) {
    struct reader *reader = stream;
    if (reader->failed || (!reader->rest && !reader->after_heading))
        return NULL;
    if (reader->after_heading) { /* an empty key shows the handler even an empty section */
        reader->after_heading = false;
        reader->value = NULL;
        snprintf(buffer, (size_t)size, "=");
        return buffer;
    }
    char *line = strsep(&reader->rest, "\n");
    ++reader->line;
    cut_comment(reader, line);
    line = unquote(line);

    size_t length = strcspn(line, *line == '[' ? "]" : "=:");
    if (*line == '[' && (!line[length] || line[length + 1] || length < 2))
        return refuse_line(reader, "a heading must be [section], alone on its line", line);
    if (*line && (!line[length] || length == 0))
        return refuse_line(reader, "expected key = value, all on one line", line);
    reader->after_heading = *line == '[';
    reader->value = line + length + (line[length] != '\0');
    const char delimiter = line[length];
    line[length] = '\0';
    const char *name = unquote(line + reader->after_heading);
    if (strlen(name) > LONGEST_NAME ||
        (delimiter && !isalpha((unsigned char)*name) && *name != '_'))
        return refuse_line(reader, "a name starts with a letter and has at most 63 characters",
                           name);
    snprintf(buffer, (size_t)size, "%s%s%c", reader->after_heading ? "[" : "", name, delimiter);
    for (char *c = buffer; *c; ++c)
        *c = (char)tolower((unsigned char)*c);
    return buffer;
}

static bool add_entry(struct reader *reader, const struct entry *entry) {
    const struct entries *entries = reader->entries;
    const struct entry *twin = entries_find(entries, entry->section, entry->key);
    const struct entry *rival =
        entries_find(entries, entry->section, rival_key(entry->section, entry->key));
    if (twin)
        return REFUSE_AT(entry, "repeated key '%s' in [%s]: it was given on line %s", entry->key,
                         entry->section, strrchr(twin->origin, ':') + 1);
    if (rival)
        return REFUSE_AT(entry, "both %s and %s are given: give one", rival->key, entry->key);
    if (strlen(entry->value) > LONGEST_VALUE)
        return REFUSE_AT(entry, "the value of %s has %zu characters, and the limit is %d",
                         entry->key, strlen(entry->value), LONGEST_VALUE);
    if (equal(entry->section, "constants") && ++reader->constants > MOST_CONSTANTS)
        return REFUSE_AT(entry, "too many constants: the limit is %d", MOST_CONSTANTS);
    if (equal(entry->key, "probes") && reader->numbers_in_comment)
        return REFUSE_AT(entry, "';' starts a comment: write probes = (0.1, 0.2), (0.3, 0.4)");
    entries_set(reader->entries, entry->section, entry->key, entry->value, entry->origin);
    return true;
}

static int take_key(void *user, const char *section, const char *key, const char *empty) {
    (void)empty;
    struct reader *reader = user;
    const struct entry entry = {(char *)section, (char *)key,
                                reader->value ? unquote(reader->value) : NULL,
                                text_of("%s:%d", reader->entries->name, reader->line)};
    reader->failed = !check_known(&entry) || (entry.value && !add_entry(reader, &entry));
    free(entry.origin);
    return !reader->failed;
}

bool entries_parse(struct entries *entries, const char *name, const void *bytes, size_t size) {
    *entries = (struct entries){.name = text_of("%s", name)};
    if (size > LARGEST_CASE_FILE)
        return REFUSE("%s: a case file may hold at most %d bytes (1 MiB)", name, LARGEST_CASE_FILE);
    char *text = decode_text(name, bytes, size);
    if (!text)
        return false;
    struct reader reader = {.entries = entries, .rest = text};
    const int fault = ini_parse_stream(next_line, &reader, take_key, &reader);
    free(text);
    return !reader.failed && (fault == 0 || REFUSE("%s: this is not an INI file", name));
}

bool entries_load(struct entries *entries, const char *path) {
    *entries = (struct entries){0};
    FILE *file = fopen(path, "rb");
    if (!file)
        return REFUSE("cannot read %s: %s", path, strerror(errno));
    char *bytes = allocate(LARGEST_CASE_FILE + 1, 1);
    const size_t size = fread(bytes, 1, LARGEST_CASE_FILE + 1, file);
    const bool parsed = ferror(file) ? REFUSE("cannot read %s: %s", path, strerror(errno))
                                     : entries_parse(entries, path, bytes, size);
    free(bytes);
    fclose(file);
    return parsed;
}
