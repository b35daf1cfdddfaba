/* Where a random walk leaves an interval of levels, as the interval widens one level at a time.
 *
 * Two walkers are followed: one starts at the bottom level and one at the top. In the interval one
 * level wider, a walker that leaves by exactly one level towards the far end has become the other
 * walker. So each new pair of exit laws is a positive mixture of the old pair: this is Schur's
 * algorithm for a Toeplitz matrix, with no subtraction. A level costs the width of the steps. */
#ifndef MQ_EXITS_H
#define MQ_EXITS_H

#include "numeric/convolve.h"

/* The most levels that one call adds. */
enum { MQ_EXITS_BLOCK = 128 };

/* For each walker, entry j is the chance of leaving through this end, j + 1 levels past it. */
typedef struct {
  double *bottom, *top;
  size_t count;
} mq_exit_laws;

/* Each walker's chance of leaving through one end. */
typedef struct {
  long double bottom, top;
} mq_exit_chances;

typedef struct {
  mq_exit_laws up, down;
  mq_exit_chances up_chance, down_chance;
} mq_exits;

/* What adding one level did. */
typedef struct {
  double mix[4];           /* new (bottom, top) walkers from old, as mq_mix takes it */
  double top_up, top_down; /* the new top walker's chance of leaving each way */
} mq_exit_stage;

/* All four laws start at zero, in scratch memory, for the caller to fill. */
mq_status mq_exits_new(mq_task *task, mq_exits *exits, size_t up_count, size_t down_count);

/* Adds `levels` levels, and describes each in `stages`. At most `remaining` levels will be added
 * in all, these included: exits further away than that are lumped together. */
mq_status mq_exits_widen(mq_task *task, mq_exits *exits, size_t levels, size_t remaining,
                         mq_exit_stage *stages);

#endif
