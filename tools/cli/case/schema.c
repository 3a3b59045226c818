#include "case/schema.h"

#include <ctype.h>

const char *const axis_names[3] = {"x", "y", "z"}, *const component_names[3] = {"u", "v", "w"};
const char *const face_names[6] = {"xmin", "xmax", "ymin", "ymax", "zmin", "zmax"};

#define ON_FACES(q) q, q ".xmin", q ".xmax", q ".ymin", q ".ymax", q ".zmin", q ".zmax"

static const struct section {
    const char *name;
    const char *guesses;  /* other words for it */
    const char *keys[22]; /* up to a NULL */
} sections[SECTIONS] = {
    {"constants", "const params variables", {NULL}},
    {"grid",
     "domain mesh space",
     {"points", "x", "y", "z", "periodic", "closure", "precision", "x.stretch", "y.stretch",
      "z.stretch"}},
    {"equation", "physics pde model", {"nu", "re", "shocks"}},
    {"exact", "solution analytic analytical", {"u", "v", "w"}},
    {"initial", "ic init initial_condition", {"u", "v", "w", "file"}},
    {"boundary", "bc boundaries walls", {ON_FACES("u"), ON_FACES("v"), ON_FACES("w")}},
    {"forcing", "source force", {"u", "v", "w"}},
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
    {"random", "samples n count", "give their number to 'ccdx dataset', as --samples N"},
    {"equation initial", "source force forcing f rhs reaction", "a source goes under [forcing]"},
    {"equation", "flux convection advection speed velocity",
     "ccdx solves the Burgers equations, and takes no other flux"},
};

/* As in u_x.xmax or dudx.left. */
static bool names_derivative(const char *key) {
    const char *field = key + (*key == 'd');
    const size_t stem = strcspn(field, ".");
    return *field && strchr("uvw", *field) && stem > 1 && strspn(field + 1, "_dnxyz") == stem - 1;
}

const char *section_name(int index) {
    return sections[index].name;
}

int section_index(const char *name) {
    for (int s = 0; s < SECTIONS; ++s)
        if (equal(sections[s].name, name))
            return s;
    return -1;
}

const char *section_meant(const struct entry *heading) {
    const int index =
        section_index(equal(heading->section, "parameters") ? "constants" : heading->section);
    if (index >= 0)
        return sections[index].name;
    struct suggestion suggestion = {.typed = heading->section};
    for (const struct section *section = sections; section < sections + SECTIONS; ++section)
        if (is_among(heading->section, section->guesses))
            suggestion.typed = section->name;
    for (const struct section *section = sections; section < sections + SECTIONS; ++section)
        suggest(&suggestion, section->name);
    record_refusal_at(heading, "unknown section [%s]%s", heading->section, suggestion.hint);
    return suggestion.word;
}

bool is_key_of(const char *section, const char *key) {
    for (const char *const *known = sections[section_index(section)].keys; *known; ++known)
        if (equal(*known, key))
            return true;
    return false;
}

bool holds_fields(const char *section) {
    return is_among(section, "initial boundary exact forcing");
}

bool are_rivals(const char *section, const char *a, const char *b) {
    static const char *const pairs[][2] = {{"equation", "nu re"},
                                           {"time", "dt steps"},
                                           {"time", "steps tolerance"},
                                           {"output", "every times"}};
    for (int k = 0; k < COUNT(pairs) && !equal(a, b); ++k)
        if (equal(section, pairs[k][0]) && is_among(a, pairs[k][1]) && is_among(b, pairs[k][1]))
            return true;
    return false;
}

const char *refuse_key(const struct entry *entry, const char **section) {
    char key[LONGEST_NAME + 1] = "";
    for (int k = 0; entry->key[k] && k < LONGEST_NAME; ++k)
        key[k] = (char)tolower((unsigned char)entry->key[k]);
    *section = entry->section;
    for (int k = 0; k < COUNT(synonyms); ++k)
        if (equal(synonyms[k].section, entry->section) && is_among(key, synonyms[k].guesses)) {
            record_refusal_at(entry, "unknown key '%s' in [%s]; did you mean '%s'?", entry->key,
                              entry->section, synonyms[k].key);
            return NULL;
        }
    const char *advice = equal(entry->section, "boundary") && names_derivative(key)
                             ? "give the outward derivative, as in u.xmax = neumann(g)"
                             : NULL;
    for (int k = 0; k < COUNT(wishes); ++k)
        if (is_among(entry->section, wishes[k].sections) && is_among(key, wishes[k].guesses))
            advice = wishes[k].advice;
    if (advice) {
        record_refusal_at(entry, "unknown key '%s' in [%s]; %s", entry->key, entry->section,
                          advice);
        return NULL;
    }
    for (int s = 0; s < SECTIONS; ++s)
        if (is_key_of(sections[s].name, key) && strlen(key) > 1) {
            record_refusal_at(entry, "unknown key '%s' in [%s]; it belongs in [%s]", entry->key,
                              entry->section, *section = sections[s].name);
            return NULL;
        }
    struct suggestion suggestion = {.typed = key};
    char list[256] = "";
    for (const char *const *known = sections[section_index(entry->section)].keys; *known; ++known) {
        if (!strchr(*known, '.') || (key[0] == **known && key[1] == '.')) /* u.xmin is not p.xmin */
            suggest(&suggestion, *known);
        snprintf(list + strlen(list), sizeof list - strlen(list), "%s%s",
                 *list ? ", " : "; its keys are ", *known);
    }
    record_refusal_at(entry, "unknown key '%s' in [%s]%s", entry->key, entry->section,
                      *suggestion.hint ? suggestion.hint : list);
    return suggestion.distance == 1 ? suggestion.word : NULL;
}
