#include "model/model.h"

#include <math.h>
#include <stdlib.h>

void ccdx_model_reset(struct ccdx_model *model) {
    free(model->terms.nodes);
    *model = (struct ccdx_model){.entries = model->entries};
}

void ccdx_model_free(struct ccdx_model *model) {
    ccdx_model_reset(model);
    ccdx_entries_free(&model->entries);
}

/* Before any name is read, since those may be drawn. */
static void read_whole_number(struct ccdx_model *model, const char *key, int64_t *value) {
    const struct entry *entry = ccdx_entries_find(&model->entries, "random", key);
    double number;
    if (entry && ccdx_evaluate_constant(entry, entry->value, &(struct scope){0}, &number) &&
        ((number >= 0 && number < 0x1p53 && number == floor(number)) ||
         REFUSE_AT(entry, "%s is %g: it must be a whole number from 0 to 2^53 - 1", key, number)))
        *value = (int64_t)number;
}

/* A name beside the fields that no formula uses is most likely meant as a key. */
void ccdx_model_read_names(struct ccdx_model *model) {
    struct entries *entries = &model->entries;
    struct scope *scope = &model->scope;
    ccdx_scope_create(scope, entries->items, entries->count, &entries->fields);
    read_whole_number(model, "seed", &scope->seed);
    read_whole_number(model, "sample", &scope->sample);
    scope->incomplete = entries->incomplete[ccdx_section_index("constants")];
    for (struct name *name = scope->names; name < scope->names + scope->count; ++name) {
        const char *section;
        if (!name->entry->is_name || equal(name->entry->section, "constants") ||
            ccdx_scope_mentions(scope, name->entry, false))
            continue;
        ccdx_refuse_key(&entries->fields, name->entry, &section, (char[LONGEST_NAME + 1]){0});
        entries->incomplete[ccdx_section_index(section)] = true;
        name->state = FAULTY;
    }
    ccdx_resolve_names(scope);
    for (const struct entry *entry = entries->items; entry < entries->items + entries->count;
         ++entry)
        if ((entry->is_name || ccdx_holds_fields(entry->section) || strstr(entry->key, "_t")) &&
            !ccdx_names_array_file(entry))
            ccdx_warn_of_letter_case(scope, entry);
}
