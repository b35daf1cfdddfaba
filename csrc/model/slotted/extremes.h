/* The true ends of the results' supports, which lie past what any table resolves. */
#ifndef MQ_EXTREMES_H
#define MQ_EXTREMES_H

#include "model/slotted/problem.h"

/* The least and the most units that can be present at the start of each slot, in the pool. */
mq_window *mq_extremes_new(mq_task *task, mq_pool *pool, const mq_problem *problem);

/* A `slot` equal to the frame's length means the whole frame. */
mq_window mq_extreme_occupancy(const mq_problem *problem, const mq_window *extremes, size_t slot);

/* Its low end lies above its high end if no probe can be accepted. */
mq_window mq_extreme_delay(mq_task *task, const mq_problem *problem, const mq_window *extremes,
                           mq_probe probe, size_t slot);

#endif
