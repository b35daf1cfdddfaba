/* The stationary law of a walk held above zero, where its steps lie far apart on a lattice that
 * misses 0, as when packets of 1,499 bytes meet 12,500 bytes of service. Ladder heights then settle
 * only once the walk has mixed over all the remainders. */
#ifndef MQ_EXCURSION_H
#define MQ_EXCURSION_H

#include "numeric/walk.h"

/* A bound on the probability that the result leaves out. */
#define MQ_EXCURSION_CUT 1e-48

/* Whether this is much cheaper than ladder heights. `decay` is from mq_walk_decay, and positive. */
bool mq_excursion_pays(mq_walk walk, double decay);

typedef struct {
  double *weights; /* in proportion to the chance of each level, in scratch memory */
  size_t count;
  double error; /* relative */
} mq_excursion;

mq_status mq_excursion_follow(mq_task *task, mq_walk walk, double decay, mq_excursion *excursion);

#endif
