/* Random numbers that are a function of a key, so that none depends on which others are drawn. */
#ifndef CCDX_FORMULA_KEYS_H
#define CCDX_FORMULA_KEYS_H

#include <ctype.h>
#include <math.h>
#include <stdint.h>

/* A key for `part` of what `key` stands for. The mixing is that of Vigna's SplitMix64. */
static inline uint64_t key_with(uint64_t key, uint64_t part) {
    uint64_t bits = key ^ (part + 1) * 0x9e3779b97f4a7c15U;
    for (int round = 0; round < 2; ++round) {
        bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9U;
        bits = (bits ^ bits >> 27) * 0x94d049bb133111ebU;
        bits = (bits ^ bits >> 31) + key;
    }
    return bits;
}

/* Ignores letter case. */
static inline uint64_t key_with_text(uint64_t key, const char *text) {
    for (; *text; ++text)
        key = key_with(key, (uint64_t)tolower((unsigned char)*text));
    return key_with(key, 0);
}

/* Strictly between 0 and 1. */
static inline double draw_uniform(uint64_t key) {
    return ((double)(key_with(key, 0) >> 12) + 0.5) * 0x1p-52;
}

/* Standard normal, by Box and Muller. */
static inline double draw_normal(uint64_t key) {
    return sqrt(-2 * log(draw_uniform(key))) * cos(2 * M_PI * draw_uniform(key_with(key, 1)));
}

#endif
