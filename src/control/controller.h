/* The step controller: how long an attempt is, which method it takes, and whether it stands. It
 * knows no grid. Its choices depend only on what it is told, so a resumed run makes the same. */
#ifndef CCDX_CONTROLLER_H
#define CCDX_CONTROLLER_H

#include "control/spectrum.h"

struct ccdx_interval {
    double begin, end;
};

/* A member of methods/family.h, or the method of methods/fourth.h. */
struct ccdx_choice {
    int stages;
    bool is_fourth;
};

/* Starts as zeros. It keeps one length from step to step, that for third order. What a step of
 * fourth order measures is divided by the `gain`, which is 0 where there is no such choice. */
struct ccdx_controller {
    double longest[2]; /* that the attempt may be apart from stability, by `is_fourth` */
    double gain;
    bool is_fourth;
    double t, dt;      /* of the attempt */
    double next_dt;    /* what the last step that stood allows next, or 0 */
    bool again;        /* the last attempt was refused, and `longest` is shorter now */
    bool follows_data; /* that was for the data's sake, in a run without a tolerance */
    int forced_steps;  /* in a row, that missed the tolerance but could not be shorter */
};

/* What was measured of an attempt. The first two are shares of the error that it may make. */
struct ccdx_excess {
    double seen;        /* by its stages */
    double hidden;      /* in the data between its samples; 0 unless it is above 1 */
    double clean_until; /* the time up to which nothing is hidden */
};

/* Whether the next step may be of fourth order. Programs carry just `next_dt` over a restart, so
 * its last bit tells. */
double ccdx_marked_step(double dt, bool offers_fourth);

/* The shortest step that the clock can measure at this time. */
double ccdx_shortest_step(double t);

/* Before each attempt. `wanted` counts only for the first at a step. No method exceeds `cap`. */
void ccdx_controller_begin(struct ccdx_controller *controller, double t, double wanted, double gain,
                           double cap);

/* The method that covers the time in the fewest stages. The family's members beyond the first must
 * amplify rounding no more than this. */
struct ccdx_choice ccdx_controller_choose(struct ccdx_controller *controller,
                                          const struct ccdx_spectrum *spectrum, double remaining,
                                          double most_amplification);

/* The attempt's times. What is left to `t_end` is divided evenly. */
struct ccdx_interval ccdx_controller_aim(struct ccdx_controller *controller, double t_end,
                                         double stable);

/* For an attempt that was unstable. False if no shorter one can be measured. */
bool ccdx_controller_halve(struct ccdx_controller *controller);

/* With a tolerance, and an error that goes as dt to the `order`. The first returns whether the
 * attempt must be made again. If not, call the second, with what errors that repeat from period to
 * period would add up to, over what they may. */
bool ccdx_controller_refuses(struct ccdx_controller *controller, const struct ccdx_excess *excess,
                             int order);
void ccdx_controller_accept(struct ccdx_controller *controller, const struct ccdx_excess *excess,
                            int order, double bias, int64_t step);

/* Without a tolerance, only the data can shorten a step, down to `shortest`. If it `was_short`,
 * the next stays so until it has grown to the `stable` one. */
void ccdx_controller_follow(struct ccdx_controller *controller, const struct ccdx_excess *excess,
                            bool was_short, double shortest, double stable);

#endif
