/* NumPy's .npy files of real numbers. */
#ifndef CLI_NPY_H
#define CLI_NPY_H

#include "base/base.h"

enum { NPY_MAX_RANK = 5 };

struct npy {
    int rank;
    ptrdiff_t shape[NPY_MAX_RANK], strides[NPY_MAX_RANK]; /* strides in elements */
    char kind;                                            /* 'f', 'i' or 'u' */
    size_t element_bytes;
    bool big_endian;
    const unsigned char *data;
    void *mapping;
    size_t mapped_bytes;
};

/* Refusals point at `entry`, whose value is the file's name. */
bool npy_parse(struct npy *npy, const struct entry *entry, const unsigned char *bytes, size_t size);
bool npy_open(struct npy *npy, const struct entry *entry);
void npy_close(struct npy *npy);

double npy_element(const struct npy *npy, ptrdiff_t index);

#endif
