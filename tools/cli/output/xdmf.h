/* solution.xdmf, which presents the snapshots to ParaView as one series. */
#ifndef CLI_XDMF_H
#define CLI_XDMF_H

#include "case/problem.h"

#define XDMF_NAME "solution.xdmf"

struct series {
    int count;
    struct frame {
        int index;
        double t, min[CCDX_MAX_FIELDS], max[CCDX_MAX_FIELDS];
        bool own_scale; /* its picture is from a release that gave each frame its own */
    } * frames;
};

bool xdmf_write(const char *folder, const struct problem *problem, const struct series *series);

#endif
