#include "case/sources.h"

#include <ctype.h>

static int field_of(const struct problem *problem, const struct entry *entry) {
    return field_named(&problem->entries.fields, entry->key, strcspn(entry->key, "."));
}

static bool check_place(const struct problem *problem, const struct entry *entry,
                        bool walls_known) {
    const int dimensions = problem->dimensions;
    const char *const face = strchr(entry->key, '.');
    if (field_of(problem, entry) >= problem->field_count)
        return REFUSE_AT(entry, "the case is %dD, so it has no component %c", dimensions,
                         *entry->key);
    if (face) {
        const int axis = face[1] - 'x';
        if (axis >= dimensions || problem->periodic[axis])
            return REFUSE_AT(entry, "there is no wall %s: axis %c is %s", face + 1, face[1],
                             axis < dimensions ? "periodic" : "not part of the case");
    }
    int walls = 0;
    for (int axis = 0; axis < dimensions; ++axis)
        walls += !problem->periodic[axis];
    if (equal(entry->section, "boundary") && walls_known && walls == 0)
        warn("%s: [boundary] %s is ignored: every axis is periodic, so there is no wall",
             entry->origin, entry->key);
    return !equal(entry->section, "initial") ||
           !entries_find(&problem->entries, "initial", "file") ||
           REFUSE_AT(entry, "both file and %s are given in [initial]: give one", entry->key);
}

static void check_entry(struct problem *problem, const struct entry *entry, bool walls_known) {
    if (equal(entry->key, "file"))
        return;
    if (problem->dimensions > 0 && !check_place(problem, entry, walls_known)) {
        problem->entries.incomplete[section_index(entry->section)] = true;
        return;
    }
    if (names_array_file(entry))
        return;
    struct formula formula;
    formula_compile(&formula, entry, &problem->scope,
                    problem->dimensions ? problem->dimensions : 3);
    if (formula.uses_solution && equal(entry->section, "forcing"))
        problem->feedback[field_of(problem, entry)] = entry;
    formula_free(&formula);
}

static const struct entry *first_of(const struct entry *a, const struct entry *b,
                                    const struct entry *c) {
    return a ? a : b ? b : c;
}

static void find_component(struct problem *problem, int c, bool walls_known) {
    const struct entries *entries = &problem->entries;
    char name[CCDX_MAX_NAME + 1] = "";
    for (int k = 0; field_name(problem, c)[k]; ++k)
        name[k] = (char)tolower((unsigned char)field_name(problem, c)[k]);
    problem->exact[c] = entries_find(entries, "exact", name);
    problem->forcing[c] = problem->feedback[c] ? NULL : entries_find(entries, "forcing", name);
    problem->initial[c] = first_of(entries_find(entries, "initial", name),
                                   entries_find(entries, "initial", "file"), problem->exact[c]);
    if (!problem->exact[c] != !problem->exact[0])
        refuse_missing(entries, "exact", "%s: give all fields or none",
                       field_name(problem, problem->exact[c] ? 0 : c));
    /* [exact] stands in for the others, and so may a line of it that is wrong or missing. */
    if (entries->incomplete[section_index("exact")] || (problem->exact[0] && !problem->exact[c]))
        walls_known = false;
    else if (!problem->initial[c])
        refuse_missing(entries, "initial", "%s%s", field_name(problem, c),
                       entries->fields.count ? "" : ", since there is a component for each axis");

    for (int face = 0; face < 2 * problem->dimensions && walls_known; ++face) {
        if (problem->periodic[face / 2])
            continue;
        char key[sizeof name + 8];
        snprintf(key, sizeof key, "%s.%.4s", name, face_names[face]);
        problem->boundary[face][c] =
            first_of(entries_find(entries, "boundary", key),
                     entries_find(entries, "boundary", name), problem->exact[c]);
        const struct entry *entry = problem->boundary[face][c];
        const enum wall_word word = entry ? wall_word_of(entry, &problem->scope) : NO_WALL_WORD;
        problem->neumann[face][c] = word == NEUMANN;
        problem->outflow[face][c] = word == OUTFLOW;
        if (!entry)
            walls_known =
                refuse_missing(entries, "boundary", "%s or %s, unless axis %c is periodic", name,
                               key, 'x' + face / 2);
    }
}

void find_sources(struct problem *problem, bool walls_known) {
    const struct entries *entries = &problem->entries;
    walls_known &= !entries->incomplete[section_index("grid")] ||
                   entries_find(entries, "grid", "periodic") != NULL;
    for (const struct entry *entry = entries->items; entry < entries->items + entries->count;
         ++entry)
        if (holds_fields(entry->section) && !entry->is_name)
            check_entry(problem, entry, walls_known);
    for (int c = 0; c < problem->field_count && problem->dimensions > 0; ++c)
        find_component(problem, c, walls_known);
}
