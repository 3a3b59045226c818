/* The collector, as any rank reaches it. The others send their results in parcels, which a thread
 * of rank 0 takes in while that rank solves samples too. */
#ifndef CLI_RELAY_H
#define CLI_RELAY_H

#include "dataset/collector.h"

/* All ranks call these two together. `collector` is NULL on all but rank 0, whose thread ends when
 * the others have closed. */
struct relay *relay_open(struct collector *collector);
void relay_close(struct relay *relay);

/* As in collector.h, from any threads at once. */
bool relay_has_stopped(struct relay *relay);
struct claim relay_claim(struct relay *relay, int most);
bool relay_store(struct relay *relay, const struct result *result, const double *values);

/* Stops all ranks. */
void relay_fail(struct relay *relay);

#endif
