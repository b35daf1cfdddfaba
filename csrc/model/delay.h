/* The delay law of a work-conserving FIFO queue with one-slot service, from its occupancy. */
#ifndef MQ_DELAY_H
#define MQ_DELAY_H

#include "dist/law.h"

/* The occupancy is that of an arbitrary slot, and is not always 0. */
mq_law *mq_delay_from_occupancy(mq_task *task, mq_law *occupancy, double servers);

/* Fails as `invalid` if no such queue can have this occupancy law. */
mq_status mq_check_occupancy(mq_task *task, mq_law *occupancy, double servers);

/* The slots until the unit at a given position in the queue has left: ceil(position / servers).
 * Position 0 does not count. */
mq_law *mq_delay_from_position(mq_task *task, const char *name, mq_law *position, double servers);

#endif
