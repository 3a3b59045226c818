#include "case/sources.h"

#include "case/schema.h"

static bool holds_fields(const char *section) {
    return equal(section, "initial") || equal(section, "boundary") || equal(section, "exact") ||
           equal(section, "forcing");
}

static bool check_entry(const struct problem *problem, const struct entry *entry) {
    if (equal(entry->key, "file"))
        return true;
    const int dimensions = problem->dimensions;
    if (*entry->key - 'u' >= dimensions)
        return REFUSE_AT(entry, "the case is %dD, so it has no component %c", dimensions,
                         *entry->key);
    if (entry->key[1] == '.') {
        const int axis = entry->key[2] - 'x';
        if (axis >= dimensions || problem->periodic[axis])
            return REFUSE_AT(entry, "there is no wall %s: axis %c is %s", entry->key + 2,
                             entry->key[2],
                             axis < dimensions ? "periodic" : "not part of the case");
    }
    if (equal(entry->section, "initial") && entries_find(&problem->entries, "initial", "file"))
        return REFUSE_AT(entry, "both file and %s are given in [initial]: give one", entry->key);
    if (names_array_file(entry))
        return true;
    struct formula formula;
    const bool compiled = formula_compile(&formula, entry, &problem->constants, dimensions, 1);
    formula_free(&formula);
    return compiled;
}

static const struct entry *first_of(const struct entry *a, const struct entry *b,
                                    const struct entry *c) {
    return a ? a : b ? b : c;
}

static bool find_component(struct problem *problem, int c) {
    const struct entries *entries = &problem->entries;
    const char name[] = {(char)('u' + c), '\0'};
    problem->exact[c] = entries_find(entries, "exact", name);
    problem->forcing[c] = entries_find(entries, "forcing", name);
    problem->initial[c] = first_of(entries_find(entries, "initial", name),
                                   entries_find(entries, "initial", "file"), problem->exact[c]);
    if (!problem->exact[c] != !problem->exact[0])
        return REFUSE_AT(first_of(problem->exact[0], problem->exact[c], NULL),
                         "[exact] lacks %s: give all components or none",
                         problem->exact[c] ? "u" : name);
    if (!problem->initial[c])
        return REFUSE("%s: [initial] needs %s, since the case is %dD", entries->name, name,
                      problem->dimensions);

    for (int face = 0; face < 2 * problem->dimensions; ++face) {
        if (problem->periodic[face / 2])
            continue;
        char key[8];
        snprintf(key, sizeof key, "%s.%.4s", name, face_names[face]);
        problem->boundary[face][c] =
            first_of(entries_find(entries, "boundary", key),
                     entries_find(entries, "boundary", name), problem->exact[c]);
        if (!problem->boundary[face][c])
            return REFUSE("%s: [boundary] needs %s or %s, unless axis %c is periodic",
                          entries->name, name, key, 'x' + face / 2);
    }
    return true;
}

bool find_sources(struct problem *problem) {
    for (int k = 0; k < problem->entries.count; ++k) {
        const struct entry *entry = &problem->entries.items[k];
        if (holds_fields(entry->section) && !check_entry(problem, entry))
            return false;
    }
    for (int c = 0; c < problem->dimensions; ++c)
        if (!find_component(problem, c))
            return false;
    return true;
}
