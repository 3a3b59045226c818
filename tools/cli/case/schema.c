#include "case/schema.h"

#include <ctype.h>

const char *const face_names[6] = {"xmin", "xmax", "ymin", "ymax", "zmin", "zmax"};

#define ON_FACES(q) q, q ".xmin", q ".xmax", q ".ymin", q ".ymax", q ".zmin", q ".zmax"

static const struct section {
    const char *name;
    const char *keys[22]; /* up to a NULL; none means any name */
} sections[] = {
    {"constants", {NULL}},
    {"grid", {"points", "x", "y", "z", "periodic", "closure"}},
    {"equation", {"nu", "re"}},
    {"exact", {"u", "v", "w"}},
    {"initial", {"u", "v", "w", "file"}},
    {"boundary", {ON_FACES("u"), ON_FACES("v"), ON_FACES("w")}},
    {"forcing", {"u", "v", "w"}},
    {"time", {"end", "dt", "steps"}},
    {"output", {"every", "probes"}},
};

const char *section_name(int index) {
    return index < COUNT(sections) ? sections[index].name : NULL;
}

const char *rival_key(const char *section, const char *key) {
    static const char *const rivals[][3] = {{"equation", "nu", "re"}, {"time", "dt", "steps"}};
    for (int k = 0; k < COUNT(rivals); ++k)
        for (int side = 1; side <= 2; ++side)
            if (equal(section, rivals[k][0]) && equal(key, rivals[k][side]))
                return rivals[k][3 - side];
    return NULL;
}

static bool has_key(const struct section *section, const char *key) {
    for (const char *const *known = section->keys; *known; ++known)
        if (equal(*known, key))
            return true;
    return false;
}

static bool check_name(const struct entry *entry) {
    const size_t length = strspn(entry->key, "abcdefghijklmnopqrstuvwxyz0123456789_");
    return (!entry->key[length] && !isdigit((unsigned char)*entry->key)) ||
           REFUSE_AT(entry, "'%s' is no name: use letters, digits and _, and no digit first",
                     entry->key);
}

static bool refuse_key(const struct section *section, const struct entry *entry) {
    for (int s = 0; s < COUNT(sections); ++s)
        if (has_key(&sections[s], entry->key) && strlen(entry->key) > 1)
            return REFUSE_AT(entry, "unknown key '%s' in [%s]; it belongs in [%s]", entry->key,
                             section->name, sections[s].name);
    struct suggestion suggestion = {.typed = entry->key};
    char list[256] = "";
    for (const char *const *known = section->keys; *known; ++known) {
        suggest(&suggestion, *known);
        snprintf(list + strlen(list), sizeof list - strlen(list), "%s%s",
                 *list ? ", " : "; its keys are ", *known);
    }
    return REFUSE_AT(entry, "unknown key '%s' in [%s]%s", entry->key, section->name,
                     *suggestion.hint ? suggestion.hint : list);
}

bool check_known(const struct entry *entry) {
    if (!*entry->section)
        return REFUSE_AT(entry, "a [section] must come before the key '%s'", entry->key);
    struct suggestion suggestion = {.typed = entry->section};
    for (const struct section *section = sections; section < sections + COUNT(sections);
         ++section) {
        suggest(&suggestion, section->name);
        if (!equal(section->name, entry->section))
            continue;
        if (!*section->keys)
            return check_name(entry);
        return !*entry->key || has_key(section, entry->key) || refuse_key(section, entry);
    }
    return REFUSE_AT(entry, "unknown section [%s]%s", entry->section, suggestion.hint);
}
