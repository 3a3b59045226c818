/* A libFuzzer target for the readers of case files and .npy files. */
#include "case/interpret.h"
#include "case/npy.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static void require(bool condition) {
    if (!condition) {
        tell("%s", take_failure().causes[0].message);
        abort();
    }
}

static bool read_array(const uint8_t *bytes, size_t size) {
    struct npy npy = {0};
    if (!npy_parse(
            &npy,
            &(struct entry){"initial", "u", "u.npy", .origin = "fuzz", .listener = case_listener()},
            bytes, size))
        return false;
    ptrdiff_t last = 0;
    for (int d = 0; d < npy.rank; ++d)
        if (npy.shape[d] == 0)
            return true;
    for (int d = 0; d < npy.rank; ++d)
        last += (npy.shape[d] - 1) * npy.strides[d];
    npy_element(&npy, last);
    return true;
}

/* A snapshot stores the case as text, which must read back as the same case. */
static bool read_case(const uint8_t *bytes, size_t size) {
    struct problem first = {0}, second = {0};
    const bool accepted =
        entries_parse(&first.model.entries, "fuzz", bytes, size) && problem_interpret(&first);
    if (accepted) {
        char *text = entries_text(&first.model.entries);
        require(entries_parse(&second.model.entries, "again", text, strlen(text)) &&
                problem_interpret(&second));
        for (int k = 0; k < first.model.entries.count; ++k) {
            const struct entry *entry = &first.model.entries.items[k];
            require(
                equal(entry->value,
                      ccdx_entries_find(&second.model.entries, entry->section, entry->key)->value));
        }
        require(first.t_end == 0 || problem_next_output(&first, 0) > 0);
        free(text);
    }
    problem_free(&first);
    problem_free(&second);
    return accepted;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    const bool accepted =
        size > 0 && *bytes == 0x93 ? read_array(bytes, size) : read_case(bytes, size);
    require(take_failure().status == (accepted ? 0 : STATUS_BAD_INPUT));
    return 0;
}
