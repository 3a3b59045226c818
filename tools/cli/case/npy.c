#include "case/npy.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LONGEST_HEADER = 10000 }; /* NumPy's own limit */

/* What follows `key` in the header, a Python dictionary. */
static const char *value_of(const char *header, const char *key) {
    const char *found = strstr(header, key);
    return found ? found + strlen(key) + strspn(found + strlen(key), "'\": ") : "";
}

static bool read_type(struct npy *npy, const char *type) {
    if (!*type || !strchr("<>|", type[0]) || !type[1] || !type[2] || !strchr("1248", type[2]) ||
        !type[3] || !strchr("'\"", type[3]))
        return false;
    npy->big_endian = type[0] == '>';
    npy->kind = type[1];
    npy->element_bytes = (size_t)(type[2] - '0');
    return npy->kind == 'i' || npy->kind == 'u' || (npy->kind == 'f' && npy->element_bytes >= 4);
}

static bool read_shape(struct npy *npy, const char *text) {
    if (*text++ != '(')
        return false;
    for (char *end; *(text += strspn(text, ", L")) != ')'; text = end) {
        if (!isdigit((unsigned char)*text) || npy->rank == NPY_MAX_RANK)
            return false;
        npy->shape[npy->rank++] = strtol(text, &end, 10);
    }
    return true;
}

static bool read_header(struct npy *npy, const struct entry *entry, const char *header,
                        size_t data_bytes) {
    const char *type = value_of(header, "descr"), *order = value_of(header, "fortran_order");
    if (!read_type(npy, type))
        return REFUSE_AT(entry,
                         "%s holds elements of type '%.*s': save float64, float32 or integers",
                         entry->value, (int)strcspn(type, "'\","), type);
    if (!read_shape(npy, value_of(header, "shape")) || (*order != 'T' && *order != 'F'))
        return REFUSE_AT(entry, "%s has a damaged header, or more than %d axes", entry->value,
                         NPY_MAX_RANK);
    ptrdiff_t elements = 1;
    bool overflow = false;
    for (int k = 0; k < npy->rank; ++k) {
        const int d = *order == 'T' ? k : npy->rank - 1 - k;
        npy->strides[d] = elements;
        overflow |= __builtin_mul_overflow(elements, npy->shape[d], &elements);
    }
    if (overflow || (size_t)elements > data_bytes / npy->element_bytes)
        return REFUSE_AT(entry, "%s is cut short: its %zu bytes of data do not fill its shape",
                         entry->value, data_bytes);
    return true;
}

bool npy_parse(struct npy *npy, const struct entry *entry, const unsigned char *bytes,
               size_t size) {
    if (size < 12 || memcmp(bytes, "\x93NUMPY", 6) != 0 || bytes[6] < 1 || bytes[6] > 3)
        return REFUSE_AT(entry, "%s is not a .npy file of version 1 to 3", entry->value);
    const size_t start = bytes[6] == 1 ? 10 : 12;
    size_t length = 0;
    for (size_t k = start - 1; k >= 8; --k)
        length = length << 8 | bytes[k];
    if (length > LONGEST_HEADER || length > size - start)
        return REFUSE_AT(entry, "%s has a damaged header of %zu bytes", entry->value, length);
    char header[LONGEST_HEADER + 1];
    memcpy(header, bytes + start, length);
    header[length] = '\0';
    npy->data = bytes + start + length;
    return read_header(npy, entry, header, size - start - length);
}

bool npy_open(struct npy *npy, const struct entry *entry) {
    *npy = (struct npy){0};
    const int file = open(entry->value, O_RDONLY | O_NONBLOCK);
    if (file < 0)
        return REFUSE_AT(entry, "cannot read %s: %s", entry->value, strerror(errno));
    struct stat status;
    const size_t size = fstat(file, &status) == 0 ? (size_t)status.st_size : 0;
    void *mapping = mmap(NULL, size, PROT_READ, MAP_PRIVATE, file, 0);
    close(file);
    if (mapping == MAP_FAILED)
        return REFUSE_AT(entry, "%s is empty, or not a regular file", entry->value);
    npy->mapping = mapping;
    npy->mapped_bytes = size;
    return npy_parse(npy, entry, mapping, size);
}

void npy_close(struct npy *npy) {
    if (npy->mapping)
        munmap(npy->mapping, npy->mapped_bytes);
    npy->mapping = NULL;
}

double npy_element(const struct npy *npy, ptrdiff_t index) {
    const size_t size = npy->element_bytes;
    const unsigned char *bytes = npy->data + (size_t)index * size;
    const bool negative = npy->kind == 'i' && bytes[npy->big_endian ? 0 : size - 1] >= 0x80;
    union {
        uint64_t bits;
        int64_t integer;
        double real;
    } wide = {negative ? UINT64_MAX : 0};
    for (size_t k = 0; k < size; ++k)
        wide.bits = wide.bits << 8 | bytes[npy->big_endian ? k : size - 1 - k];
    const union {
        uint32_t bits;
        float real;
    } narrow = {(uint32_t)wide.bits};
    if (npy->kind == 'f')
        return size == sizeof(float) ? narrow.real : wide.real;
    return negative ? (double)wide.integer : (double)wide.bits;
}
