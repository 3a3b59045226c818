#include "case/constants.h"

#include "case/functions.h"
#include "case/spelling.h"

#include <math.h>
#include <stdlib.h>

struct resolver {
    struct constants *constants;
    const struct entries *entries;
    const struct entry *viscosity; /* nu or re */
    bool *started;                 /* by entry */
};

static void define(struct constants *constants, const char *name, double value) {
    constants->items[constants->count++] = (struct constant){name, value};
}

static bool define_viscosity(struct constants *constants, const struct entry *entry, double value) {
    if (!(value >= 1e-300 && value <= 1e300))
        return REFUSE_AT(entry, "%s is %g: it must be positive%s", entry->key, value,
                         value > 0 ? ", from 1e-300 to 1e300" : "");
    define(constants, entry->key, value);
    define(constants, equal(entry->key, "nu") ? "re" : "nu", 1 / value);
    return true;
}

// NOLINTNEXTLINE(misc-no-recursion): at most one level for each constant
static bool resolve(const struct resolver *resolver, const struct entry *entry) {
    if (constant_named(resolver->constants, entry->key))
        return true;
    bool *started = &resolver->started[entry - resolver->entries->items];
    if (*started)
        return REFUSE_AT(entry, "%s is defined in terms of itself", entry->key);
    *started = true;

    char *text = respell(entry, entry->value);
    const char *cursor = text;
    bool ok = text != NULL;
    for (char name[LONGEST_NAME + 2]; ok && next_name(&cursor, name);) {
        const struct entry *needed = equal(name, "nu") || equal(name, "re")
                                         ? resolver->viscosity
                                         : entries_find(resolver->entries, "constants", name);
        ok = !needed || resolve(resolver, needed);
    }
    free(text);

    double value;
    if (!ok || !evaluate_constant(entry, entry->value, resolver->constants, &value))
        return false;
    if (entry == resolver->viscosity)
        return define_viscosity(resolver->constants, entry, value);
    define(resolver->constants, entry->key, value);
    return true;
}

static bool check_not_taken(const struct entry *entry) {
    static const char *const taken[] = {"x", "y", "z", "t", "nu", "re", "pi"};
    bool is_taken = function_named(entry->key) != NULL;
    for (int k = 0; k < COUNT(taken); ++k)
        is_taken |= equal(entry->key, taken[k]);
    return !is_taken ||
           REFUSE_AT(entry, "the name '%s' is taken (in any letter case): choose another",
                     entry->key);
}

bool constants_resolve(struct constants *constants, const struct entries *entries) {
    const struct entry *nu = entries_find(entries, "equation", "nu");
    const struct resolver resolver = {constants, entries,
                                      nu ? nu : entries_find(entries, "equation", "re"),
                                      allocate((size_t)entries->count, sizeof(bool))};
    constants->count = 0;
    define(constants, "pi", M_PI);
    if (!entries_find(entries, "constants", "e"))
        define(constants, "e", M_E);

    bool ok = resolver.viscosity || REFUSE("%s: [equation] needs nu or re", entries->name);
    for (int pass = 0; pass < 2; ++pass)
        for (int k = 0; ok && k < entries->count; ++k) {
            const struct entry *entry = &entries->items[k];
            if (equal(entry->section, "constants"))
                ok = pass == 0 ? check_not_taken(entry) : resolve(&resolver, entry);
        }
    ok = ok && resolve(&resolver, resolver.viscosity);
    free(resolver.started);
    return ok;
}
