#include "case/share.h"

#include "ranks/ranks.h"

#include <stdlib.h>

/* Each struct goes as it is, and then what its pointers stand for. */
static void share_entries(struct entries *entries) {
    ranks_share(entries, sizeof *entries);
    ranks_share_text(&entries->name);
    const int count = entries->count;
    const bool is_source = own_rank() == 0;
    if (!is_source) {
        entries->listener = case_listener();
        entries->items = NULL;
        entries->count = 0;
    }
    for (int k = 0; k < count; ++k) {
        struct entry entry = is_source ? entries->items[k] : (struct entry){0};
        char **const texts[] = {&entry.section, &entry.key, &entry.value, &entry.origin};
        ranks_share(&entry, sizeof entry);
        for (int j = 0; j < COUNT(texts); ++j)
            ranks_share_text(texts[j]);
        if (!is_source)
            ccdx_entries_add(entries, &entry);
        for (int j = 0; j < COUNT(texts) && !is_source; ++j)
            free(*texts[j]);
    }
}

bool problem_load_shared(struct problem *problem, const char *name) {
    *problem = (struct problem){.built_in = built_in_with_code(name)};
    if (!ranks_agree(own_rank() > 0 || problem_load(problem, name)))
        return false;
    share_entries(&problem->model.entries);
    return true;
}
