#include "equations/couplings.h"

#include <math.h>

enum { MOST = CCDX_MOST_FIELDS, SWEEPS = 4 };

/* What acts only one way changes no eigenvalue. */
static void drop_one_way(double total[MOST][MOST], int fields) {
    unsigned sources[MOST] = {
        0}; /* a bit for each field that acts on this one, however indirectly */
    for (int f = 0; f < fields; ++f)
        for (int g = 0; g < fields; ++g)
            sources[f] |= (unsigned)(total[f][g] > 0) << g;
    for (int via = 0; via < fields; ++via)
        for (int f = 0; f < fields; ++f)
            sources[f] |= sources[f] >> via & 1 ? sources[via] : 0;
    for (int f = 0; f < fields; ++f)
        for (int g = 0; g < fields; ++g)
            if (!(sources[g] >> f & 1))
                total[f][g] = 0;
}

/* Osborne's balancing. */
static void find_units(double total[MOST][MOST], int fields, double units[MOST]) {
    for (int f = 0; f < fields; ++f)
        units[f] = 1;
    for (int turn = 0; turn < SWEEPS * fields * (fields - 1); ++turn) {
        const int f = turn % fields;
        double gets = 0, gives = 0;
        for (int g = 0; g < fields; ++g) {
            gets += total[f][g] * units[g];
            gives += total[g][f] / units[g];
        }
        if (gets > 0 && gives > 0)
            units[f] = sqrt(gets) / sqrt(gives);
    }
}

void ccdx_couplings_sum(const struct ccdx_couplings *couplings, int fields,
                        const double symbols[CCDX_KINDS_OF_INPUT],
                        double sums[CCDX_KINDS_OF_INPUT]) {
    double total[MOST][MOST] = {{0}}, units[MOST];
    for (int input = 0; input < CCDX_KINDS_OF_INPUT; ++input)
        for (int f = 0; f < fields; ++f)
            for (int g = 0; g < fields; ++g)
                total[f][g] += symbols[input] * couplings->of[input][f][g];
    drop_one_way(total, fields);
    find_units(total, fields, units);
    for (int input = 0; input < CCDX_KINDS_OF_INPUT; ++input) {
        sums[input] = 0;
        for (int f = 0; f < fields; ++f) {
            double sum = 0;
            for (int g = 0; g < fields; ++g)
                sum += total[f][g] > 0 ? couplings->of[input][f][g] * units[g] / units[f] : 0;
            sums[input] = ccdx_larger(sum, sums[input]);
        }
    }
}

bool ccdx_couplings_reach(const struct ccdx_couplings *couplings, int field) {
    bool reached = false;
    for (int input = 0; input < CCDX_KINDS_OF_INPUT; ++input)
        for (int g = 0; g < MOST; ++g)
            reached |= couplings->of[input][field][g] > 0;
    return reached;
}
