#include "case/share.h"

#include "ranks/ranks.h"

/* Each struct goes as it is, and then what its pointers stand for. */
static void share_entries(struct entries *entries) {
    ranks_share(entries, sizeof *entries);
    ranks_share_text(&entries->name);
    if (own_rank() > 0)
        entries->items = allocate((size_t)entries->count, sizeof *entries->items);
    ranks_share(entries->items, (size_t)entries->count * sizeof *entries->items);
    for (int k = 0; k < entries->count; ++k) {
        ranks_share_text(&entries->items[k].section);
        ranks_share_text(&entries->items[k].key);
        ranks_share_text(&entries->items[k].value);
        ranks_share_text(&entries->items[k].origin);
    }
}

bool problem_load_shared(struct problem *problem, const char *name) {
    *problem = (struct problem){.built_in = built_in_with_code(name)};
    if (!ranks_agree(own_rank() > 0 || problem_load(problem, name)))
        return false;
    share_entries(&problem->entries);
    return true;
}
