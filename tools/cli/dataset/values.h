/* Copies attributes and values of any type from one HDF5 file to another. */
#ifndef CLI_DATASET_VALUES_H
#define CLI_DATASET_VALUES_H

#include "output/hdf5.h"

/* A reference is an address, so each is made anew for the copy of its object. */
struct moves {
    hid_t from, to;
    struct move {
        hobj_ref_t old;
        char *path; /* in both files */
    } * items;
    size_t count;
};

/* NULL if the object is not among them. */
const struct move *move_of(const struct moves *moves, hobj_ref_t old);

bool copy_attributes(const struct moves *moves, hid_t source, hid_t target);

/* To the same places of a dataset that is at least as large. It fails at a signal to stop. */
bool copy_values(const struct moves *moves, hid_t source, hid_t target);

#endif
