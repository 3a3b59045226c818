#include "case/reader.h"

#include "case/decode.h"
#include "case/lines.h"
#include "formula/functions.h"
#include "formula/scope.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <strings.h>

struct reader {
    struct entries *entries;
    struct line *lines; /* those that hold more than a comment */
    int count, next, names;
    char key[LONGEST_NAME + 1];   /* in place of the one that was typed */
    char keys[4 * LONGEST_VALUE]; /* of the first lines, in lower case and with spaces between */
    const char *section;          /* NULL before the first heading, and under an unknown one */
    bool lost;                    /* the lack of a section was reported */
};

static void lower_case(char *text) {
    for (; *text; ++text)
        *text = (char)tolower((unsigned char)*text);
}

/* Keys that are missing there are then no news. NULL stands for every section. */
static void mark_incomplete(const struct reader *reader, const char *section) {
    for (int s = 0; s < SECTIONS; ++s)
        reader->entries->incomplete[s] |= !section || s == section_index(section);
}

static void read_heading(struct reader *reader, struct entry *entry, char *text) {
    const size_t length = strcspn(text, "]");
    if (!text[length] || text[length + 1] || length < 2 || length > LONGEST_NAME + 1) {
        record_refusal_at(entry, "a heading must be [section], alone on its line: '%.60s'", text);
        reader->section = NULL;
    } else {
        text[length] = '\0';
        lower_case(entry->section = unquote(text + 1));
        reader->section = section_meant(entry);
    }
    reader->lost = !reader->section;
    if (reader->section)
        reader->entries->headings[section_index(reader->section)] = entry->line;
    else
        mark_incomplete(reader, NULL);
}

static bool is_defined(const struct reader *reader, const char *name) {
    return is_among(name, "x y z t pi e nu re and or not if else") || function_named(name) ||
           is_among(name, reader->keys) ||
           field_named(&reader->entries->fields, name, stem_length(name)) >= 0;
}

static void list_keys(struct reader *reader) {
    char *end = reader->keys;
    const char *const last = end + sizeof reader->keys - LONGEST_NAME - 3;
    for (const struct line *line = reader->lines; line < reader->lines + reader->count; ++line)
        if (end < last && key_length(line->text) > 0)
            end += sprintf(end, "%s ", token_at(line->text).lower);
}

/* Whether a comment could be more of a formula, whose marks it may hold too. */
static bool reads_as_formula(const struct reader *reader, const char *text) {
    struct token token = token_at(text);
    for (; token.kind != TOKEN_END && !strchr(";#", *token.start); token = token_after(&token))
        if ((token.kind == TOKEN_STRAY && *token.start != '%') || is_symbol(&token, "=") ||
            (token.kind == TOKEN_NAME && !is_defined(reader, token.lower)))
            return false;
    return token.start != token_at(text).start;
}

static bool ends_in_count(const char *text) {
    struct token last = token_at(text);
    for (struct token token = last; token.kind != TOKEN_END; token = token_after(&token))
        last = token;
    return is_whole_number(&last) || last.kind == TOKEN_NAME;
}

/* What may be Python's a % b, a percentage or a factorial. */
static bool check_mark(const struct reader *reader, const struct entry *entry,
                       const struct line *line) {
    if (line->mark != '%' && line->mark != '!')
        return true;
    const size_t length = strlen(line->text);
    const bool glued = line->comment == line->text + length + 1;
    const struct token first = token_at(line->comment), second = token_at(first.end);
    const bool operand = first.kind != TOKEN_SYMBOL || is_symbol(&first, "(");
    const bool signed_count = is_among(first.text, "+ -") && is_whole_number(&second) &&
                              !second.after_space && token_at(second.end).kind == TOKEN_END;
    const bool goes_on = is_among(first.text, "+ - * / ^ ) , !");
    const bool closes = excess(line->comment, ')', '(') > 0 && excess(line->text, '(', ')') > 0;
    if (!closes && !((operand || goes_on) && reads_as_formula(reader, line->comment)))
        return true;
    if (line->mark == '%')
        return !(operand || glued || signed_count) ||
               REFUSE_AT(entry,
                         "'%%%.40s' is ambiguous: write mod(a, b) for a remainder, /100 for a "
                         "percentage, or # for a comment",
                         line->comment);
    const bool factorial = ends_in_count(line->text) ? first.kind != TOKEN_NUMBER
                                                     : line->text[length - 1] == ')' && goes_on;
    const bool in_formula =
        reader->section && !is_among(reader->section, "grid time output random");
    return !(glued && factorial && in_formula) ||
           REFUSE_AT(entry, "'!%.40s' is ambiguous: write factorial(n) for n!, or # for a comment",
                     line->comment);
}

static bool check_comment(const struct reader *reader, const struct entry *entry,
                          const struct line *line) {
    if (!check_mark(reader, entry, line))
        return false;
    const char *after = line->mark == ';' ? line->comment + strspn(line->comment, " (+-.") : "";
    if (equal(entry->key, "probes") && isdigit((unsigned char)*after) &&
        !after[strspn(after, "0123456789.,;()+-*/ epi")])
        return REFUSE_AT(entry, "';' starts a comment: write probes = (0.1, 0.2), (0.3, 0.4)");
    char *key = text_of("%.*s", (int)key_length(after), after), *name = unquote(key);
    const bool is_setting = *name && after[key_length(after)] == '=' && !strchr(name, ' ');
    lower_case(name);
    bool known = equal(entry->section, "constants");
    for (int s = 0; s < SECTIONS; ++s)
        known |= is_key_of(&reader->entries->fields, section_name(s), name);
    if (is_setting && known)
        warn("%s: '%.60s' is ignored, since ';' starts a comment; give it a line of its own",
             entry->origin, after);
    free(key);
    return true;
}

static void skip_to_next_key(struct reader *reader) {
    while (reader->next < reader->count && key_length(reader->lines[reader->next].text) == 0 &&
           !is_heading(reader->lines[reader->next].text))
        ++reader->next;
}

/* Joins the lines that the value goes on over. NULL after a mistake. */
static char *read_value(struct reader *reader, const struct entry *entry, const char *start) {
    char *value = text_of("%s", start);
    bool ok = check_comment(reader, entry, &reader->lines[reader->next - 1]);
    for (int joined = 0; reader->next < reader->count; ++reader->next, ++joined) {
        const struct line *line = &reader->lines[reader->next];
        char *more = line->text;
        if (!goes_on(value, &more))
            break;
        if (strlen(value) > LONGEST_VALUE + 8 || joined == LONGEST_VALUE) {
            ok = ok && REFUSE_AT(entry, "the value of %s is too long: the limit is %d characters",
                                 entry->key, LONGEST_VALUE);
            skip_to_next_key(reader);
            break;
        }
        char *longer = text_of("%s %s", value, more);
        free(value);
        value = longer;
        ok &= check_comment(reader, entry, line);
    }
    const char *bare = unquote(value);
    memmove(value, bare, strlen(bare) + 1);
    if (ok && (strlen(value) <= LONGEST_VALUE ||
               REFUSE_AT(entry, "the value of %s has %zu characters or more, and the limit is %d",
                         entry->key, strlen(value), LONGEST_VALUE)))
        return value;
    free(value);
    return NULL;
}

static bool is_plain_name(const char *key) {
    const struct token token = token_at(key);
    return token.kind == TOKEN_NAME && equal(token.text, key);
}

static bool check_name(struct reader *reader, const struct entry *entry, const char *lower) {
    if (!is_plain_name(entry->key))
        return REFUSE_AT(entry, "'%s' is no name: use letters, digits and _, and no digit first",
                         entry->key);
    if (is_among(entry->key, "x y z t"))
        return REFUSE_AT(entry, "the name '%s' is taken: choose another, such as %c", entry->key,
                         toupper((unsigned char)*entry->key));
    if (is_among(lower, "nu re pi") || function_name_is_reserved(lower))
        return REFUSE_AT(entry, "the name '%s' is taken (in any letter case): choose another",
                         entry->key);
    const struct field_names *fields = &reader->entries->fields;
    for (int f = 0; f < fields->count; ++f)
        if (equal(entry->key, fields->of[f]))
            return REFUSE_AT(
                entry, "'%s' is a field: give its start under [initial], and constants other names",
                entry->key);
    return ++reader->names <= MOST_NAMES ||
           (reader->names == MOST_NAMES + 1 &&
            REFUSE_AT(entry, "too many constants: the limit is %d", MOST_NAMES));
}

/* Of a key such as u_t, the length of its field's name; else 0. */
static size_t field_length(const char *key) {
    const size_t length = strlen(key);
    return length > 2 && strcasecmp(key + length - 2, "_t") == 0 ? length - 2 : 0;
}

/* The other sections' keys follow from them, wherever [equation] stands. */
static void list_fields(struct reader *reader) {
    struct field_names *fields = &reader->entries->fields;
    bool in_equation = false;
    for (const struct line *line = reader->lines; line < reader->lines + reader->count; ++line) {
        if (is_heading(line->text))
            in_equation = equal(token_at(line->text + 1).lower, "equation");
        char typed[LONGEST_NAME + 2];
        snprintf(typed, sizeof typed, "%.*s", in_equation ? (int)key_length(line->text) : 0,
                 line->text);
        char *name = unquote(typed);
        name[field_length(name)] = '\0';
        if (*name && !objection_to_field(name) && fields->count < CCDX_MAX_FIELDS &&
            (fields->count == 0 || field_named(fields, name, strlen(name)) < 0))
            stpcpy(fields->of[fields->count++], name);
    }
}

static bool check_field(struct reader *reader, struct entry *entry) {
    const struct field_names *fields = &reader->entries->fields;
    char *const name = reader->key;
    snprintf(name, sizeof reader->key, "%.*s", (int)field_length(entry->key), entry->key);
    const char *objection = objection_to_field(name);
    const int field = objection ? -1 : field_named(fields, name, strlen(name));
    if (field < 0) {
        mark_incomplete(reader, NULL);
        return objection ? REFUSE_AT(entry, "a field cannot be named '%s': %s", name, objection)
                         : REFUSE_AT(entry, "too many fields: the limit is %d", CCDX_MAX_FIELDS);
    }
    snprintf(entry->key = reader->key, sizeof reader->key, "%s_t", fields->of[field]);
    return true;
}

/* Decides whether the key is one of the schema or a name of the user's. */
static bool check_key(struct reader *reader, struct entry *entry, char *lower) {
    const struct field_names *fields = &reader->entries->fields;
    const bool in_equation = equal(entry->section, "equation");
    entry->capitals = !strpbrk(entry->key, "abcdefghijklmnopqrstuvwxyz");
    if (in_equation && field_length(entry->key))
        return check_field(reader, entry);
    if (is_key_of(fields, entry->section, lower)) {
        entry->key = lower;
        return true;
    }
    const bool beside_formulas =
        (holds_fields(entry->section) || (in_equation && fields->count > 0)) &&
        is_plain_name(entry->key) && !is_among(lower, "nu re") && !is_among(entry->key, "x y z");
    entry->is_name = beside_formulas || equal(entry->section, "constants");
    if (entry->is_name)
        return check_name(reader, entry, lower);
    const char *section;
    const bool has_stand_in = refuse_key(fields, entry, &section, reader->key);
    mark_incomplete(reader, section);
    entry->key = reader->key;
    return has_stand_in && !entries_find(reader->entries, entry->section, entry->key);
}

static bool check_unique(const struct entries *entries, const struct entry *entry) {
    const struct entry *twin = entries_find(entries, entry->section, entry->key);
    const struct entry *rival = entries_find_rival(entries, entry->section, entry->key);
    if (twin)
        return REFUSE_AT(entry, "repeated key '%s' in [%s]: it was given on line %d", entry->key,
                         entry->section, twin->line);
    return !rival || REFUSE_AT(entry, "both %s and %s are given: give one", rival->key, entry->key);
}

/* As in nu = 1/Re, which programs have beside Re, and which says nothing here. */
static bool restates_viscosity(const struct entry *entry) {
    const struct token one = token_at(entry->value), sign = token_at(one.end),
                       other = token_at(sign.end);
    return equal(entry->section, "equation") && is_among(entry->key, "nu re") && one.number == 1 &&
           is_symbol(&sign, "/") && is_among(other.lower, "nu re") &&
           !equal(other.lower, entry->key) && token_at(other.end).kind == TOKEN_END;
}

static bool read_setting(struct reader *reader, struct entry *entry, const char *text) {
    const size_t length = key_length(text);
    if (length == 0 && strchr(text, '=') && reader->section && equal(reader->section, "equation")) {
        mark_incomplete(reader, NULL);
        return REFUSE_AT(entry,
                         "an equation has one derivative in time alone on its left, as in u_t = "
                         "u_xx - u*u_x: '%.60s'",
                         text);
    }
    if (length == 0 && strchr(text, '=') && strchr(text, '(') < strchr(text, '=') &&
        strchr(text, '('))
        return REFUSE_AT(entry, "a key takes no arguments, as in u = sin(x): '%.60s'", text);
    if (length == 0)
        return REFUSE_AT(entry, "expected key = value: '%.60s'", text);
    char *typed = text_of("%.*s", (int)length, text);
    entry->key = equal(unquote(typed), "\u03bd") ? "nu" : unquote(typed);
    char *lower = text_of("%s", entry->key);
    lower_case(lower);
    entry->section = (char *)(reader->section ? reader->section : "");
    if (equal(entry->section, "constants") && is_among(lower, "nu re"))
        entry->section = "equation";
    const char *const typed_line = reader->lines[reader->next - 1].typed;
    entry->value = read_value(reader, entry, text + length + 1);
    if (!reader->section && !reader->lost)
        record_refusal_at(entry, "a [section] must come before the key '%s'", entry->key);
    reader->lost = !reader->section;
    const bool ok = reader->section && entry->value &&
                    (strlen(lower) <= LONGEST_NAME ||
                     REFUSE_AT(entry, "a name has at most %d characters", LONGEST_NAME)) &&
                    check_key(reader, entry, lower) &&
                    (restates_viscosity(entry) || check_unique(reader->entries, entry));
    if (ok && names_array_file(entry)) {
        char *const path = typed_spelling(typed_line, entry->value);
        free(entry->value);
        entry->value = path;
    }
    if (ok && !restates_viscosity(entry))
        entries_add(reader->entries, entry);
    free(entry->value);
    free(lower);
    free(typed);
    return ok;
}

static void read_lines(struct reader *reader) {
    enum { MOST_FAULTY = 100 }; /* past these it is no case file, and is refused quickly */
    for (int faulty = 0; reader->next < reader->count && faulty < MOST_FAULTY;) {
        const struct line *line = &reader->lines[reader->next++];
        char *copy = text_of("%s", line->text), *text = unquote(copy);
        struct entry entry = {.origin = text_of("%s:%d", reader->entries->name, line->number),
                              .line = line->number};
        if (*text == '[') {
            read_heading(reader, &entry, text);
        } else if (*text && !read_setting(reader, &entry, text)) {
            mark_incomplete(reader, reader->section);
            ++faulty;
        }
        reader->entries->last_line = line->number;
        free(entry.origin);
        free(copy);
    }
    if (reader->next < reader->count)
        mark_incomplete(reader, NULL);
}

bool entries_parse(struct entries *entries, const char *name, const void *bytes, size_t size) {
    *entries = (struct entries){.name = text_of("%s", name), .last_line = 1};
    if (size > LARGEST_CASE_FILE)
        return REFUSE("%s: a case file may hold at most %d bytes (1 MiB)", name, LARGEST_CASE_FILE);
    char *const typed = decode_text(name, bytes, size), *typed_rest = typed;
    if (!typed)
        return false;
    char *const text = text_of("%s", typed), *rest = text;
    simplify_typography(text);
    size_t most = 1;
    for (const char *c = text; *c; ++c)
        most += *c == '\n';
    struct reader reader = {entries, .lines = allocate(most, sizeof *reader.lines)};
    for (int number = 1; rest; ++number) {
        reader.lines[reader.count] = line_of(strsep(&rest, "\n"), number);
        reader.lines[reader.count].typed = strsep(&typed_rest, "\n");
        reader.count += *reader.lines[reader.count].text != '\0';
    }
    list_keys(&reader);
    list_fields(&reader);
    read_lines(&reader);
    free(reader.lines);
    free(text);
    free(typed);
    return true;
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
