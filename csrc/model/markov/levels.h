/* The stationary backlog by level reduction: a direct method, for short frames. */
#ifndef MQ_MARKOV_LEVELS_H
#define MQ_MARKOV_LEVELS_H

#include "model/markov/phases.h"

/* Roughly the multiply-adds that a class takes, or infinity if the method cannot take it. */
double mq_levels_cost(mq_task *task, const mq_system *system, const mq_phases *phases);

/* The law of the backlog in the frame's first slot, given the class, in `pool`. It ends in a
 * geometric series only if `may_repeat`. */
mq_status mq_levels_solve(mq_task *task, const mq_system *system, const mq_phases *phases,
                          bool may_repeat, mq_pool *pool, mq_backlog *backlog);

#endif
