/* A sum in fixed point, whose bits do not depend on the order of its terms. */
#ifndef CLI_FIXED_SUM_H
#define CLI_FIXED_SUM_H

#include <stdint.h>

/* Starts as zeros. Its digits, in base 2^40, are worth 1, 2^-40 and 2^-80. */
struct fixed_sum {
    int64_t digits[3];
};

/* A term from 0 to about 1. After a million of them, the sum must be merged into another. */
static inline void fixed_sum_add(struct fixed_sum *sum, double term) {
    const int64_t digit = (int64_t)(term * 0x1p40);
    sum->digits[1] += digit;
    sum->digits[2] += (int64_t)((term * 0x1p40 - (double)digit) * 0x1p40);
}

static inline void fixed_sum_merge(struct fixed_sum *sum, const struct fixed_sum *other) {
    int64_t carry = 0;
    for (int k = 2; k >= 0; --k) {
        sum->digits[k] += other->digits[k] + carry;
        carry = k > 0 ? sum->digits[k] >> 40 : 0;
        sum->digits[k] -= carry << 40;
    }
}

static inline double fixed_sum_value(const struct fixed_sum *sum) {
    return (double)sum->digits[0] +
           ((double)sum->digits[1] + (double)sum->digits[2] * 0x1p-40) * 0x1p-40;
}

#endif
