#include "model/reader.h"

#include "formula/functions.h"
#include "formula/scope.h"
#include "model/lines.h"
#include "model/typography.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

struct reader {
    struct entries *entries;
    struct line *lines; /* those that hold more than a comment */
    int count, next, names;
    char key[LONGEST_NAME + 1];   /* in place of the one that was typed */
    char lower[LONGEST_NAME + 2]; /* the present key, in lower case */
    char keys[4 * LONGEST_VALUE]; /* of the first lines, in lower case and with spaces between */
    const char *section;          /* NULL before the first heading, and under an unknown one */
    const char *outside;
    char *line, *value; /* each has room for the whole text */
    size_t room;
    bool has_memory;
    bool lost; /* the lack of a section was reported */
};

static void lower_case(char *text) {
    for (; *text; ++text)
        *text = (char)tolower((unsigned char)*text);
}

/* Keys that are missing there are then no news. NULL stands for every section. */
static void mark_incomplete(const struct reader *reader, const char *section) {
    for (int s = 0; s < SECTIONS; ++s)
        reader->entries->incomplete[s] |= !section || s == ccdx_section_index(section);
}

static void read_heading(struct reader *reader, struct entry *entry, char *text) {
    const size_t length = strcspn(text, "]");
    if (!text[length] || text[length + 1] || length < 2 || length > LONGEST_NAME + 1) {
        ccdx_refuse_at(entry, "a heading must be [section], alone on its line: '%.60s'", text);
        reader->section = NULL;
    } else {
        text[length] = '\0';
        lower_case(entry->section = ccdx_unquote(text + 1));
        reader->section = ccdx_section_meant(entry);
    }
    reader->lost = !reader->section;
    if (reader->section)
        reader->entries->headings[ccdx_section_index(reader->section)] = entry->line;
    else
        mark_incomplete(reader, NULL);
}

static bool is_defined(const struct reader *reader, const char *name) {
    return ccdx_is_among(name, "x y z t pi e nu re and or not if else") ||
           ccdx_function_named(name) || ccdx_is_among(name, reader->keys) ||
           ccdx_is_among(name, reader->outside) ||
           ccdx_field_named(&reader->entries->fields, name, stem_length(name)) >= 0;
}

static void list_keys(struct reader *reader) {
    char *end = reader->keys;
    const char *const last = end + sizeof reader->keys - LONGEST_NAME - 3;
    for (const struct line *line = reader->lines; line < reader->lines + reader->count; ++line)
        if (end < last && ccdx_key_length(line->text) > 0)
            end += sprintf(end, "%s ", ccdx_token_at(line->text).lower);
}

/* Whether a comment could be more of a formula, whose marks it may hold too. */
static bool reads_as_formula(const struct reader *reader, const char *text) {
    struct token token = ccdx_token_at(text);
    for (; token.kind != TOKEN_END && !strchr(";#", *token.start); token = token_after(&token))
        if ((token.kind == TOKEN_STRAY && *token.start != '%') || is_symbol(&token, "=") ||
            (token.kind == TOKEN_NAME && !is_defined(reader, token.lower)))
            return false;
    return token.start != ccdx_token_at(text).start;
}

static bool ends_in_count(const char *text) {
    struct token last = ccdx_token_at(text);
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
    const struct token first = ccdx_token_at(line->comment), second = ccdx_token_at(first.end);
    const bool operand = first.kind != TOKEN_SYMBOL || is_symbol(&first, "(");
    const bool signed_count = ccdx_is_among(first.text, "+ -") && is_whole_number(&second) &&
                              !second.after_space && ccdx_token_at(second.end).kind == TOKEN_END;
    const bool goes_on = ccdx_is_among(first.text, "+ - * / ^ ) , !");
    const bool closes =
        ccdx_surplus(line->comment, ')', '(') > 0 && ccdx_surplus(line->text, '(', ')') > 0;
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
        reader->section && !ccdx_is_among(reader->section, "grid time output random");
    return !(glued && factorial && in_formula) ||
           REFUSE_AT(entry, "'!%.40s' is ambiguous: write factorial(n) for n!, or # for a comment",
                     line->comment);
}

/* Of a key such as u_t, the length of its field's name; else 0. */
static size_t field_length(const char *key) {
    const size_t length = strlen(key);
    return length > 2 && strcasecmp(key + length - 2, "_t") == 0 ? length - 2 : 0;
}

static bool check_comment(const struct reader *reader, const struct entry *entry,
                          const struct line *line) {
    if (!check_mark(reader, entry, line))
        return false;
    const char *after = line->mark == ';' ? line->comment + strspn(line->comment, " (+-.") : "";
    if (equal(entry->key, "probes") && isdigit((unsigned char)*after) &&
        !after[strspn(after, "0123456789.,;()+-*/ epi")])
        return REFUSE_AT(entry, "';' starts a comment: write probes = (0.1, 0.2), (0.3, 0.4)");
    char key[2 * LONGEST_NAME];
    snprintf(key, sizeof key, "%.*s", (int)ccdx_key_length(after), after);
    char *const name = ccdx_unquote(key);
    const bool is_setting = *name && after[ccdx_key_length(after)] == '=' && !strchr(name, ' ');
    lower_case(name);
    bool known = equal(entry->section, "constants") ||
                 (equal(entry->section, "equation") && field_length(name) > 0);
    for (int s = 0; s < SECTIONS; ++s)
        known |= ccdx_is_key_of(&reader->entries->fields, ccdx_section_name(s), name);
    if (is_setting && known)
        ccdx_warn_at(entry,
                     "'%.60s' is ignored, since ';' starts a comment; give it a line of its own",
                     after);
    return true;
}

static void skip_to_next_key(struct reader *reader) {
    while (reader->next < reader->count && ccdx_key_length(reader->lines[reader->next].text) == 0 &&
           !ccdx_is_heading(reader->lines[reader->next].text))
        ++reader->next;
}

/* Joins the lines that the value goes on over. NULL after a mistake. */
static char *read_value(struct reader *reader, const struct entry *entry, const char *start) {
    char *const value = reader->value;
    stpcpy(value, start);
    bool ok = check_comment(reader, entry, &reader->lines[reader->next - 1]);
    for (int joined = 0; reader->next < reader->count; ++reader->next, ++joined) {
        const struct line *line = &reader->lines[reader->next];
        char *more = line->text;
        if (!ccdx_goes_on(value, &more))
            break;
        if (strlen(value) > LONGEST_VALUE + 8 || joined == LONGEST_VALUE) {
            ok = ok && REFUSE_AT(entry, "the value of %s is too long: the limit is %d characters",
                                 entry->key, LONGEST_VALUE);
            skip_to_next_key(reader);
            break;
        }
        stpcpy(stpcpy(value + strlen(value), " "), more);
        ok &= check_comment(reader, entry, line);
    }
    const char *bare = ccdx_unquote(value);
    memmove(value, bare, strlen(bare) + 1);
    if (ok && (strlen(value) <= LONGEST_VALUE ||
               REFUSE_AT(entry, "the value of %s has %zu characters or more, and the limit is %d",
                         entry->key, strlen(value), LONGEST_VALUE)))
        return value;
    return NULL;
}

static bool check_name(struct reader *reader, const struct entry *entry) {
    if (!ccdx_check_name(&reader->entries->fields, entry))
        return false;
    return ++reader->names <= MOST_NAMES ||
           (reader->names == MOST_NAMES + 1 &&
            REFUSE_AT(entry, "too many constants: the limit is %d", MOST_NAMES));
}

/* The other sections' keys follow from them, wherever [equation] stands. */
static void list_fields(struct reader *reader) {
    struct field_names *fields = &reader->entries->fields;
    bool in_equation = reader->section != NULL;
    for (const struct line *line = reader->lines; line < reader->lines + reader->count; ++line) {
        if (ccdx_is_heading(line->text))
            in_equation = equal(ccdx_token_at(line->text + 1).lower, "equation");
        char typed[LONGEST_NAME + 2];
        snprintf(typed, sizeof typed, "%.*s", in_equation ? (int)ccdx_key_length(line->text) : 0,
                 line->text);
        char *name = ccdx_unquote(typed);
        name[field_length(name)] = '\0';
        if (*name && !ccdx_objection_to_field(name) && fields->count < CCDX_MAX_FIELDS &&
            (fields->count == 0 || ccdx_field_named(fields, name, strlen(name)) < 0))
            stpcpy(fields->of[fields->count++], name);
    }
}

static bool check_field(struct reader *reader, struct entry *entry) {
    const struct field_names *fields = &reader->entries->fields;
    char *const name = reader->key;
    snprintf(name, sizeof reader->key, "%.*s", (int)field_length(entry->key), entry->key);
    const char *objection = ccdx_objection_to_field(name);
    const int field = objection ? -1 : ccdx_field_named(fields, name, strlen(name));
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
    if (ccdx_is_key_of(fields, entry->section, lower)) {
        entry->key = lower;
        return true;
    }
    const bool beside_formulas =
        (ccdx_holds_fields(entry->section) || (in_equation && fields->count > 0)) &&
        ccdx_is_plain_name(entry->key) && !ccdx_is_among(lower, "nu re") &&
        !ccdx_is_among(entry->key, "x y z");
    entry->is_name = beside_formulas || equal(entry->section, "constants");
    if (entry->is_name)
        return check_name(reader, entry);
    const char *section;
    const bool has_stand_in = ccdx_refuse_key(fields, entry, &section, reader->key);
    mark_incomplete(reader, section);
    entry->key = reader->key;
    return has_stand_in && !ccdx_entries_find(reader->entries, entry->section, entry->key);
}

static bool check_unique(const struct entries *entries, const struct entry *entry) {
    const struct entry *twin = ccdx_entries_find(entries, entry->section, entry->key);
    const struct entry *rival = ccdx_entries_find_rival(entries, entry->section, entry->key);
    if (twin)
        return REFUSE_AT(entry, "repeated key '%s' in [%s]: it was given on line %d", entry->key,
                         entry->section, twin->line);
    return !rival || REFUSE_AT(entry, "both %s and %s are given: give one", rival->key, entry->key);
}

/* As in nu = 1/Re, which programs have beside Re, and which says nothing here. */
static bool restates_viscosity(const struct entry *entry) {
    const struct token one = ccdx_token_at(entry->value), sign = ccdx_token_at(one.end),
                       other = ccdx_token_at(sign.end);
    return equal(entry->section, "equation") && ccdx_is_among(entry->key, "nu re") &&
           one.number == 1 && is_symbol(&sign, "/") && ccdx_is_among(other.lower, "nu re") &&
           !equal(other.lower, entry->key) && ccdx_token_at(other.end).kind == TOKEN_END;
}

static bool read_setting(struct reader *reader, struct entry *entry, char *text) {
    const size_t length = ccdx_key_length(text);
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
    text[length] = '\0';
    entry->key = equal(ccdx_unquote(text), "\u03bd") ? "nu" : ccdx_unquote(text);
    char *const lower = reader->lower;
    snprintf(lower, sizeof reader->lower, "%s", entry->key);
    lower_case(lower);
    entry->section = (char *)(reader->section ? reader->section : "");
    if (equal(entry->section, "constants") && ccdx_is_among(lower, "nu re"))
        entry->section = "equation";
    const char *const typed_line = reader->lines[reader->next - 1].typed;
    entry->value = read_value(reader, entry, text + length + 1);
    if (!reader->section && !reader->lost)
        ccdx_refuse_at(entry, "a [section] must come before the key '%s'", entry->key);
    reader->lost = !reader->section;
    const bool ok = reader->section && entry->value &&
                    (strlen(lower) <= LONGEST_NAME ||
                     REFUSE_AT(entry, "a name has at most %d characters", LONGEST_NAME)) &&
                    check_key(reader, entry, lower) &&
                    (restates_viscosity(entry) || check_unique(reader->entries, entry));
    if (ok && ccdx_names_array_file(entry))
        ccdx_restore_typography(entry->value, reader->room, typed_line);
    if (ok && !restates_viscosity(entry))
        reader->has_memory &= ccdx_entries_add(reader->entries, entry);
    return ok;
}

static void read_lines(struct reader *reader) {
    enum { MOST_FAULTY = 100 }; /* past these it is no case file, and is refused quickly */
    for (int faulty = 0; reader->next < reader->count && faulty < MOST_FAULTY;) {
        const struct line *line = &reader->lines[reader->next++];
        stpcpy(reader->line, line->text);
        char *const text = ccdx_unquote(reader->line);
        struct origin origin = ccdx_origin_of_line(reader->entries, line->number);
        struct entry entry = {
            .origin = origin.text, .line = line->number, .listener = reader->entries->listener};
        if (*text == '[') {
            read_heading(reader, &entry, text);
        } else if (*text && !read_setting(reader, &entry, text)) {
            mark_incomplete(reader, reader->section);
            ++faulty;
        }
        reader->entries->last_line = line->number;
    }
    if (reader->next < reader->count)
        mark_incomplete(reader, NULL);
}

static void split_lines(struct reader *reader, char *simplified, char *typed) {
    for (int number = 1; simplified; ++number) {
        struct line *line = &reader->lines[reader->count];
        *line = ccdx_line_of(strsep(&simplified, "\n"), number);
        line->typed = strsep(&typed, "\n");
        reader->count += *line->text != '\0';
    }
}

bool ccdx_entries_read(struct entries *entries, struct listener *listener,
                       const struct text *text) {
    *entries = (struct entries){.listener = listener, .last_line = 1};
    const size_t room = strlen(text->lines) + 2;
    size_t most = 1;
    for (const char *c = text->lines; *c; ++c)
        most += *c == '\n' || *c == '\r';
    if (text->name && !(entries->name = ccdx_copy_text(listener, text->name)))
        return false;
    struct line *const lines = ccdx_zeros_for(listener, most * sizeof *lines + 4 * room, 1);
    if (!lines)
        return false;
    char *const typed = (char *)(lines + most), *const simplified = typed + room;
    struct reader reader = {entries,
                            lines,
                            .section = text->name ? NULL : "equation",
                            .outside = text->outside,
                            .line = simplified + room,
                            .value = simplified + 2 * room,
                            .room = room,
                            .has_memory = true};
    stpcpy(typed, text->lines);
    ccdx_unify_line_ends(typed);
    stpcpy(simplified, typed);
    ccdx_simplify_typography(simplified);
    split_lines(&reader, simplified, typed);
    list_keys(&reader);
    list_fields(&reader);
    read_lines(&reader);
    free(lines);
    return reader.has_memory;
}
