/* Finds the entry that gives each field its start, its walls and its forcing. */
#include "model/model.h"

#include <ctype.h>
#include <strings.h>

static int field_of(const struct ccdx_model *model, const struct entry *entry) {
    return ccdx_field_named(&model->entries.fields, entry->key, strcspn(entry->key, "."));
}

static bool check_place(const struct ccdx_model *model, const struct model_context *context,
                        const struct entry *entry, bool walls_known) {
    const int dimensions = model->dimensions;
    const char *const face = strchr(entry->key, '.');
    if (field_of(model, entry) >= model->field_count)
        return REFUSE_AT(entry, "the case is %dD, so it has no component %c", dimensions,
                         *entry->key);
    if (face) {
        const int axis = face[1] - 'x';
        if (axis >= dimensions || context->periodic[axis])
            return REFUSE_AT(entry, "there is no wall %s: axis %c is %s", face + 1, face[1],
                             axis < dimensions ? "periodic" : "not part of the case");
    }
    int walls = 0;
    for (int axis = 0; axis < dimensions; ++axis)
        walls += !context->periodic[axis];
    if (equal(entry->section, "boundary") && walls_known && walls == 0)
        ccdx_warn_at(entry, "[boundary] %s is ignored: every axis is periodic, so there is no wall",
                     entry->key);
    return !equal(entry->section, "initial") ||
           !ccdx_entries_find(&model->entries, "initial", "file") ||
           REFUSE_AT(entry, "both file and %s are given in [initial]: give one", entry->key);
}

static void check_entry(struct ccdx_model *model, const struct model_context *context,
                        const struct entry *entry, bool walls_known) {
    if (equal(entry->key, "file"))
        return;
    if (model->dimensions > 0 && !check_place(model, context, entry, walls_known)) {
        model->entries.incomplete[ccdx_section_index(entry->section)] = true;
        return;
    }
    if (ccdx_names_array_file(entry))
        return;
    struct formula formula;
    ccdx_formula_compile(&formula, entry, &model->scope, model->dimensions ? model->dimensions : 3);
    if (formula.uses_solution && equal(entry->section, "forcing"))
        model->feedback[field_of(model, entry)] = entry;
    ccdx_formula_free(&formula);
}

static const struct entry *first_of(const struct entry *a, const struct entry *b,
                                    const struct entry *c) {
    return a ? a : b ? b : c;
}

static bool is_needed(const struct ccdx_model *model, const struct model_context *context,
                      const char *section) {
    return context->needs_all_data || model->entries.headings[ccdx_section_index(section)] > 0;
}

static void find_component(struct ccdx_model *model, const struct model_context *context, int c,
                           bool walls_known) {
    const struct entries *entries = &model->entries;
    char name[CCDX_MAX_NAME + 1] = "";
    for (int k = 0; ccdx_name_of_field(&model->entries.fields, c)[k]; ++k)
        name[k] = (char)tolower((unsigned char)ccdx_name_of_field(&model->entries.fields, c)[k]);
    model->exact[c] = ccdx_entries_find(entries, "exact", name);
    model->forcing[c] = model->feedback[c] ? NULL : ccdx_entries_find(entries, "forcing", name);
    model->initial[c] = first_of(ccdx_entries_find(entries, "initial", name),
                                 ccdx_entries_find(entries, "initial", "file"), model->exact[c]);
    if (!model->exact[c] != !model->exact[0])
        ccdx_refuse_missing(entries, "exact", "%s: give all fields or none",
                            ccdx_name_of_field(&model->entries.fields, model->exact[c] ? 0 : c));
    /* [exact] stands in for the others, and so may a line of it that is wrong or missing. */
    if (entries->incomplete[ccdx_section_index("exact")] || (model->exact[0] && !model->exact[c]))
        walls_known = false;
    else if (!model->initial[c] && is_needed(model, context, "initial"))
        ccdx_refuse_missing(
            entries, "initial", "%s%s", ccdx_name_of_field(&model->entries.fields, c),
            entries->fields.count ? "" : ", since there is a component for each axis");

    for (int face = 0; face < 2 * model->dimensions && walls_known; ++face) {
        if (context->periodic[face / 2])
            continue;
        char key[sizeof name + 8];
        snprintf(key, sizeof key, "%s.%.4s", name, ccdx_face_names[face]);
        model->boundary[face][c] =
            first_of(ccdx_entries_find(entries, "boundary", key),
                     ccdx_entries_find(entries, "boundary", name), model->exact[c]);
        const struct entry *entry = model->boundary[face][c];
        model->walls[face][c] = entry ? ccdx_wall_word_of(entry, &model->scope) : NO_WALL_WORD;
        if (!entry && is_needed(model, context, "boundary"))
            walls_known =
                ccdx_refuse_missing(entries, "boundary", "%s or %s, unless axis %c is periodic",
                                    name, key, 'x' + face / 2);
    }
}

static bool read_shocks(struct ccdx_model *model) {
    const struct entry *entry = ccdx_entries_find(&model->entries, "equation", "shocks");
    model->capture_shocks = entry && strcasecmp(entry->value, "capture") == 0;
    return !entry || model->capture_shocks || strcasecmp(entry->value, "none") == 0 ||
           REFUSE_AT(entry, "shocks is '%.60s': it must be capture or none", entry->value);
}

void ccdx_model_read_sources(struct ccdx_model *model, const struct model_context *context) {
    const struct entries *entries = &model->entries;
    const bool walls_known = context->knows_periodic;
    model->dimensions = context->dimensions;
    model->field_count = entries->fields.count ? entries->fields.count : model->dimensions;
    for (const struct entry *entry = entries->items; entry < entries->items + entries->count;
         ++entry)
        if (ccdx_holds_fields(entry->section) && !entry->is_name)
            check_entry(model, context, entry, walls_known);
    for (int c = 0; c < model->field_count && model->dimensions > 0; ++c)
        find_component(model, context, c, walls_known);
    ccdx_model_check_equations(model);
    read_shocks(model);
}
