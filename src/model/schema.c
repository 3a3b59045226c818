#include "model/schema.h"

#include "formula/functions.h"
#include "formula/spelling.h"

#include <ctype.h>

const char *const ccdx_axis_names[3] = {"x", "y", "z"};
const char *const ccdx_face_names[6] = {"xmin", "xmax", "ymin", "ymax", "zmin", "zmax"};

static const struct section {
    const char *name;
    const char *guesses;  /* other words for it */
    const char *keys[11]; /* up to a NULL, and apart from those that are named after the fields */
} sections[SECTIONS] = {
    {"constants", "const params variables", {NULL}},
    {"grid",
     "domain mesh space",
     {"points", "x", "y", "z", "periodic", "closure", "precision", "x.stretch", "y.stretch",
      "z.stretch"}},
    {"equation", "physics pde model", {"nu", "re", "shocks"}},
    {"exact", "solution analytic analytical", {NULL}},
    {"initial", "ic init initial_condition", {"file"}},
    {"boundary", "bc boundaries walls", {NULL}},
    {"forcing", "source force", {NULL}},
    {"time", "", {"start", "end", "dt", "steps", "tolerance"}},
    {"output", "", {"every", "times", "probes"}},
    {"random", "", {"seed", "sample"}},
};

/* What people call the keys before they have read the manual. */
static const struct {
    const char *section, *key, *guesses;
} synonyms[] = {
    {"grid", "points", "n nx ny nz npoints num_points size resolution"},
    {"grid", "x", "l lx length xmin xmax x_min x_max domain xrange"},
    {"grid", "y", "ly ymin ymax y_min y_max yrange"},
    {"grid", "z", "lz zmin zmax z_min z_max zrange"},
    {"grid", "precision", "dtype float real"},
    {"equation", "nu", "viscosity visc mu"},
    {"equation", "re", "reynolds"},
    {"initial", "u", "u0 ic"},
    {"initial", "v", "v0"},
    {"initial", "w", "w0"},
    {"boundary", "u.xmin", "left west xmin u_left u.left ul"},
    {"boundary", "u.xmax", "right east xmax u_right u.right ur"},
    {"boundary", "u.ymin", "bottom south ymin u_bottom u.bottom"},
    {"boundary", "u.ymax", "top north ymax u_top u.top"},
    {"forcing", "u", "f fx"},
    {"forcing", "v", "fy"},
    {"forcing", "w", "fz"},
    {"time", "end", "t tmax t_max tend t_end tf t_final tfinal final stop duration"},
    {"time", "start", "t0 t_0 tmin t_min tstart t_start begin"},
    {"time", "tolerance", "tol rtol atol"},
    {"grid", "x.stretch", "stretch"},
    {"time", "steps", "nt nsteps n_steps"},
    {"time", "dt", "step timestep time_step"},
    {"output", "every", "interval dt_out"},
    {"output", "times", "t at t_eval saveat snapshots"},
};

/* What people ask for that no one key gives. */
static const struct {
    const char *sections, *guesses, *advice;
} wishes[] = {
    {"grid", "dx dy dz h spacing", "the spacing follows from points and the ends of the axis"},
    {"equation", "u_tt v_tt", "make the first derivative a field, as in u_t = v and v_t = u_xx"},
    {"equation", "u ut dudt du_dt pde equation", "an equation is written u_t = ..."},
    {"random", "samples n count", "give their number to 'ccdx dataset', as --samples N"},
    {"equation initial", "source force forcing f rhs reaction", "a source goes under [forcing]"},
    {"equation", "flux convection advection speed velocity",
     "for another flux, write the equation out, as in u_t = nu*u_xx - (u^3)_x"},
};

/* As in u_x.xmax or dudx.left. */
static bool names_derivative(const struct field_names *fields, const char *key) {
    const size_t stem = strcspn(key, ".");
    for (size_t skipped = 0; skipped <= (*key == 'd'); ++skipped)
        for (size_t end = skipped + 1; end < stem; ++end)
            if (ccdx_field_named(fields, key + skipped, end - skipped) >= 0 &&
                end + strspn(key + end, "_dnxyz") == stem)
                return true;
    return false;
}

const char *ccdx_section_name(int index) {
    return sections[index].name;
}

int ccdx_section_index(const char *name) {
    for (int s = 0; s < SECTIONS; ++s)
        if (equal(sections[s].name, name))
            return s;
    return -1;
}

const char *ccdx_section_meant(const struct entry *heading) {
    const int index =
        ccdx_section_index(equal(heading->section, "parameters") ? "constants" : heading->section);
    if (index >= 0)
        return sections[index].name;
    struct suggestion suggestion = {.typed = heading->section};
    for (const struct section *section = sections; section < sections + SECTIONS; ++section)
        if (ccdx_is_among(heading->section, section->guesses))
            suggestion.typed = section->name;
    for (const struct section *section = sections; section < sections + SECTIONS; ++section)
        ccdx_suggest(&suggestion, section->name);
    ccdx_refuse_at(heading, "unknown section [%s]%s", heading->section, suggestion.hint);
    return suggestion.word;
}

/* Each is in lower case. */
struct keys {
    int count;
    char of[7 * CCDX_MAX_FIELDS][CCDX_MAX_NAME + 8];
};

static void add_key(struct keys *keys, const char *start, const char *end) {
    char *key = keys->of[keys->count++];
    snprintf(key, sizeof keys->of[0], "%s%s", start, end);
    for (; *key; ++key)
        *key = (char)tolower((unsigned char)*key);
}

static void list_keys(struct keys *keys, const struct field_names *fields, const char *section) {
    keys->count = 0;
    for (int f = 0; ccdx_holds_fields(section) && f < (fields->count ? fields->count : 3); ++f) {
        add_key(keys, ccdx_name_of_field(fields, f), "");
        for (int face = 0; face < 6 && equal(section, "boundary"); ++face)
            add_key(keys, ccdx_name_of_field(fields, f),
                    (const char *[]){".xmin", ".xmax", ".ymin", ".ymax", ".zmin", ".zmax"}[face]);
    }
    for (int f = 0; equal(section, "equation") && f < fields->count; ++f)
        add_key(keys, fields->of[f], "_t");
    for (const char *const *known = sections[ccdx_section_index(section)].keys; *known; ++known)
        add_key(keys, *known, "");
}

bool ccdx_is_key_of(const struct field_names *fields, const char *section, const char *key) {
    struct keys keys;
    list_keys(&keys, fields, section);
    for (int k = 0; k < keys.count; ++k)
        if (equal(keys.of[k], key))
            return true;
    return false;
}

const char *ccdx_objection_to_field(const char *name) {
    const struct token token = ccdx_token_at(name);
    if (token.kind != TOKEN_NAME || !equal(token.text, name) || *name == '_')
        return "use letters, digits and _, and a letter first";
    if (strlen(name) > CCDX_MAX_NAME)
        return "it may have 31 characters";
    if (token.lower[stem_length(token.lower)])
        return "it reads as a derivative";
    if (ccdx_is_among(name, "x y z t sample status captured") ||
        ccdx_is_among(token.lower, "nu file"))
        return "the output files have that name for something else";
    const bool taken =
        equal(name, "e") || ccdx_function_named(token.lower) || ccdx_wall_word_named(token.lower) ||
        ccdx_is_among(token.lower, "pi re and or not else for sum laplace laplacian grf "
                                   "uniform loguniform normal randint");
    return taken ? "formulas have that name for something else" : NULL;
}

bool ccdx_is_plain_name(const char *key) {
    const struct token token = ccdx_token_at(key);
    return token.kind == TOKEN_NAME && equal(token.text, key);
}

bool ccdx_check_name(const struct field_names *fields, const struct entry *entry) {
    const struct token token = ccdx_token_at(entry->key);
    if (!ccdx_is_plain_name(entry->key))
        return REFUSE_AT(entry, "'%s' is no name: use letters, digits and _, and no digit first",
                         entry->key);
    if (ccdx_is_among(entry->key, "x y z t"))
        return REFUSE_AT(entry, "the name '%s' is taken: choose another, such as %c", entry->key,
                         toupper((unsigned char)*entry->key));
    if (ccdx_is_among(token.lower, "nu re pi") || ccdx_function_name_is_reserved(token.lower))
        return REFUSE_AT(entry, "the name '%s' is taken (in any letter case): choose another",
                         entry->key);
    for (int f = 0; f < fields->count; ++f)
        if (equal(entry->key, fields->of[f]))
            return REFUSE_AT(
                entry, "'%s' is a field: give its start under [initial], and constants other names",
                entry->key);
    return true;
}

bool ccdx_holds_fields(const char *section) {
    return ccdx_is_among(section, "initial boundary exact forcing");
}

bool ccdx_are_rivals(const char *section, const char *a, const char *b) {
    static const char *const pairs[][2] = {{"equation", "nu re"},
                                           {"time", "dt steps"},
                                           {"time", "steps tolerance"},
                                           {"output", "every times"}};
    for (int k = 0; k < COUNT(pairs) && !equal(a, b); ++k)
        if (equal(section, pairs[k][0]) && ccdx_is_among(a, pairs[k][1]) &&
            ccdx_is_among(b, pairs[k][1]))
            return true;
    return false;
}

bool ccdx_refuse_key(const struct field_names *fields, const struct entry *entry,
                     const char **section, char meant[static LONGEST_NAME + 1]) {
    char key[LONGEST_NAME + 1] = "";
    for (int k = 0; entry->key[k] && k < LONGEST_NAME; ++k)
        key[k] = (char)tolower((unsigned char)entry->key[k]);
    *section = entry->section;
    for (int k = 0; k < COUNT(synonyms); ++k)
        if (equal(synonyms[k].section, entry->section) && ccdx_is_among(key, synonyms[k].guesses) &&
            ccdx_is_key_of(fields, entry->section, synonyms[k].key)) {
            ccdx_refuse_at(entry, "unknown key '%s' in [%s]; did you mean '%s'?", entry->key,
                           entry->section, synonyms[k].key);
            return false;
        }
    const char *advice = equal(entry->section, "boundary") && names_derivative(fields, key)
                             ? "give the outward derivative, as in u.xmax = neumann(g)"
                             : NULL;
    for (int k = 0; k < COUNT(wishes); ++k)
        if (ccdx_is_among(entry->section, wishes[k].sections) &&
            ccdx_is_among(key, wishes[k].guesses))
            advice = wishes[k].advice;
    if (advice) {
        ccdx_refuse_at(entry, "unknown key '%s' in [%s]; %s", entry->key, entry->section, advice);
        return false;
    }
    for (int s = 0; s < SECTIONS; ++s)
        if (ccdx_is_key_of(fields, sections[s].name, key) && strlen(key) > 1 &&
            ccdx_field_named(fields, key, strlen(key)) < 0) {
            ccdx_refuse_at(entry, "unknown key '%s' in [%s]; it belongs in [%s]", entry->key,
                           entry->section, *section = sections[s].name);
            return false;
        }
    struct suggestion suggestion = {.typed = key};
    char list[256] = "";
    struct keys keys;
    list_keys(&keys, fields, entry->section);
    for (int k = 0; k < keys.count; ++k) {
        const char *known = keys.of[k];
        const size_t stem = strcspn(known, ".");
        if (!known[stem] || strncmp(key, known, stem + 1) == 0) /* u.xmin is not p.xmin */
            ccdx_suggest(&suggestion, known);
        snprintf(list + strlen(list), sizeof list - strlen(list), "%s%s",
                 *list ? ", " : "; its keys are ", known);
    }
    ccdx_refuse_at(entry, "unknown key '%s' in [%s]%s", entry->key, entry->section,
                   *suggestion.hint ? suggestion.hint : list);
    snprintf(meant, LONGEST_NAME + 1, "%s", suggestion.word ? suggestion.word : "");
    return suggestion.word && suggestion.distance == 1;
}
