/* The stationary backlog by repeating the frame: for long frames, and wide chains. */
#ifndef MQ_MARKOV_SETTLE_H
#define MQ_MARKOV_SETTLE_H

#include "model/markov/walk.h"

/* The top levels that the method drops are less likely than this. */
#define MQ_SETTLE_NEGLIGIBLE 1e-48

/* Leaves the law of slot 0 in the walk, and returns an estimate of its relative error; or infinity
 * if that would take more than `budget` multiply-adds, or fails. */
double mq_settle(mq_task *task, mq_pool *pool, mq_walk *walk, const mq_system *system,
                 double budget);

#endif
