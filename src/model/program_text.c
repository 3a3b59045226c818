#include "model/program_text.h"

#include "model/reader.h"

#include <math.h>

/* Once the text is read, only one warning can come, so no two threads write here. */
static void hear(struct listener *listener, enum remark remark, int line, const char *text) {
    struct ccdx_remarks *remarks = (struct ccdx_remarks *)listener;
    ccdx_error said;
    snprintf(said.message, sizeof said.message, "%s", text);
    if (remark == REMARK_WARNING) {
        bool is_new = remarks->warning_count < CCDX_MOST_TEXT_WARNINGS;
        for (int k = 0; k < remarks->warning_count; ++k)
            is_new &= !equal(remarks->warnings[k].message, said.message);
        if (is_new)
            remarks->warnings[remarks->warning_count++] = said;
    } else if (remarks->status == CCDX_OK || remark == REMARK_NO_MEMORY || line < remarks->line) {
        remarks->status = remark == REMARK_NO_MEMORY ? CCDX_ERROR_MEMORY : CCDX_ERROR_ARGUMENT;
        remarks->line = line;
        remarks->mistake = said;
    }
}

static struct entry argument_named(struct ccdx_remarks *remarks, const char *name) {
    return (struct entry){"constants", .origin = (char *)name, .is_name = true,
                          .listener = &remarks->listener};
}

static bool is_viscosity(const char *name) {
    return ccdx_is_plain_name(name) && ccdx_is_among(ccdx_token_at(name).lower, "nu re");
}

static const char one_constant[] = "nu and 1/re are one constant, in any letter case: rename one";

/* `names` gets them in lower case, with spaces between. */
static bool check_constants(struct ccdx_remarks *remarks, const ccdx_equation *given,
                            char names[static MOST_NAMES * (LONGEST_NAME + 1) + 1]) {
    const struct entry list = argument_named(remarks, "constants");
    if (given->constant_count < 0 || given->constant_count > MOST_NAMES)
        return REFUSE_AT(&list, "there are %td, and the limit is %d", given->constant_count,
                         MOST_NAMES);
    if (given->constant_count > 0 && !given->constants)
        return REFUSE_AT(&list, "it is NULL, but constant_count is %td", given->constant_count);
    *names = '\0';
    for (ptrdiff_t k = 0; k < given->constant_count; ++k) {
        const ccdx_constant *constant = &given->constants[k];
        if (!constant->name || strlen(constant->name) > LONGEST_NAME)
            return REFUSE_AT(&list, "number %td needs a name of up to %d characters", k,
                             LONGEST_NAME);
        if (!constant->values && !isfinite(constant->value))
            return REFUSE_AT(&list, "%s is %g: it must be finite", constant->name, constant->value);
        for (const ccdx_constant *other = given->constants; other < constant; ++other) {
            if (equal(other->name, constant->name))
                return REFUSE_AT(&list, "%s is given twice", constant->name);
            if (is_viscosity(other->name) && is_viscosity(constant->name))
                return REFUSE_AT(&list, "both %s and %s are given, but %s", other->name,
                                 constant->name, one_constant);
        }
        names = stpcpy(stpcpy(names, ccdx_token_at(constant->name).lower), " ");
    }
    return true;
}

/* Only a name in just this letter case is replaced, since a and A may both be constants. */
static void add_constant(struct entries *entries, struct ccdx_remarks *remarks,
                         const ccdx_constant *constant) {
    struct decimal value = ccdx_decimal_of(constant->values ? 0 : constant->value);
    struct entry entry = argument_named(remarks, "constants");
    entry.key = (char *)constant->name;
    entry.value = value.text;
    entry.array = constant->values;
    const struct token name = ccdx_token_at(constant->name);
    const bool sets_viscosity = is_viscosity(constant->name);
    const struct entry *rival = ccdx_entries_find_rival(entries, "equation", name.lower);
    if (!rival && equal(constant->name, "Nu")) /* Nusselt's number */
        rival = ccdx_entries_find(entries, "equation", "nu");
    if (sets_viscosity && rival) {
        ccdx_refuse_at(&entry, "%s is given, and the text has %s, but %s", constant->name,
                       rival->key, one_constant);
        return;
    }
    if (sets_viscosity &&
        !ccdx_entries_set(entries, "equation", name.lower, value.text, entry.origin))
        return;
    bool known = false;
    for (int k = 0; k < entries->count; ++k) {
        struct entry *const old = &entries->items[k];
        if (old->is_name ? equal(old->key, constant->name)
                         : sets_viscosity && equal(old->key, name.lower)) {
            known = true;
            old->array = constant->values;
            ccdx_entries_change(old, value.text, entry.origin);
        }
    }
    if (!known && ccdx_check_name(&entries->fields, &entry))
        ccdx_entries_add(entries, &entry);
}

static void check_entries(const struct entries *entries, struct ccdx_remarks *remarks) {
    int names = 0;
    for (int k = 0; k < entries->count; ++k) {
        const struct entry *const entry = &entries->items[k];
        if (ccdx_is_among(entry->section, "grid time output"))
            ccdx_refuse_at(entry, "[%s] is for case files: a program gives that in its options",
                           entry->section);
        if (ccdx_names_array_file(entry))
            ccdx_refuse_at(entry, "only case files can name a file: give %s as an array",
                           entry->key);
        if ((names += entry->is_name) > MOST_NAMES)
            ccdx_refuse_at(entry, "too many constants: the limit is %d", MOST_NAMES);
    }
    const struct entry text = argument_named(remarks, "text");
    if (entries->fields.count == 0 && remarks->status == CCDX_OK)
        ccdx_refuse_at(&text, "it has no equation: write one for each field, as in u_t = u_xx");
}

static ccdx_status read_entries(struct entries *entries, struct ccdx_remarks *remarks,
                                const ccdx_equation *given) {
    remarks->listener.hear = hear;
    const struct entry text = argument_named(remarks, "text");
    char names[MOST_NAMES * (LONGEST_NAME + 1) + 1];
    if (strnlen(given->text, LONGEST_TEXT + 1) > LONGEST_TEXT)
        ccdx_refuse_at(&text, "it may hold at most %d bytes (1 MiB)", LONGEST_TEXT);
    else if (check_constants(remarks, given, names))
        ccdx_entries_read(entries, &remarks->listener, &(struct text){NULL, given->text, names});
    for (ptrdiff_t k = 0; remarks->status == CCDX_OK && k < given->constant_count; ++k)
        add_constant(entries, remarks, &given->constants[k]);
    if (remarks->status == CCDX_OK)
        check_entries(entries, remarks);
    return remarks->status;
}

ccdx_status ccdx_fields_of_text(struct field_names *fields, const char *text, ccdx_error *error) {
    struct entries entries = {0};
    struct ccdx_remarks remarks = {0};
    if (read_entries(&entries, &remarks, &(ccdx_equation){.text = text}) != CCDX_OK)
        *error = remarks.mistake;
    *fields = entries.fields;
    ccdx_entries_free(&entries);
    return remarks.status;
}

ccdx_status ccdx_model_of_text(struct ccdx_model *model, struct ccdx_remarks *remarks,
                               const ccdx_equation *given, const struct model_context *context) {
    if (read_entries(&model->entries, remarks, given) != CCDX_OK)
        return remarks->status;
    ccdx_model_read_names(model);
    ccdx_model_read_sources(model, context);
    if (remarks->status == CCDX_OK && ccdx_model_compile_rates(model))
        ccdx_warn_of_unused_constants(&model->scope);
    return remarks->status;
}
