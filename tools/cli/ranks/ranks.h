/* The processes that carry out a command together. Without a launcher there is one.
 *
 * Rank 0 alone prints, writes files and decides. */
#ifndef CLI_RANKS_H
#define CLI_RANKS_H

#include "ranks/transport.h"

/* For a command that can use ranks. Until then, each process is alone. */
void ranks_start(char *const argv[]);

/* Waits for rank 0, and returns its exit status. */
int ranks_end(int status);

int own_rank(void);
int rank_count(void);

/* Whether threads other than the first may use these functions, one at a time. */
bool ranks_allow_any_thread(void);

/* Lets a signal to stop that any rank has caught reach rank 0. Every wait does so too. */
void ranks_pass_signal(void);

/* Between two ranks. A message may be shorter than `bytes`; its sender is returned. */
void send_to(int rank, const void *data, size_t bytes);
int receive_from(int rank, void *data, size_t bytes);

/* All ranks call the rest together. */

/* Once at most. False for the ranks that are left out, which may only end. */
bool ranks_keep_first(int count);

/* Whether all are `ok`. The failure of the first that has one becomes that of the others. */
bool ranks_agree(bool ok);

/* From rank 0 to the others, which get a text that they must free. */
void ranks_share(void *data, size_t bytes);
void ranks_share_text(char **text);

void ranks_keep_largest(double *values, int count);

/* Rank 0 gets what each has, in the order of the ranks, and the others get NULL. Free it. */
void *ranks_gather(const void *own, size_t bytes);

/* One whose solvers are split over the ranks. */
ccdx_status ranks_create_context(ccdx_context **context, const ccdx_context_options *options,
                                 ccdx_error *error);

#endif
