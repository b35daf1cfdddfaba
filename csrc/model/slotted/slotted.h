/* The slotted multiplexer, b' = min(max(b - served, 0) + arrivals, buffer), for any periodic
 * pattern of service and any independent arrivals (Anderson, Foschini and Gopinath, "A Queuing
 * Model for a Hybrid Data Multiplexer", and beyond it).
 *
 * The stationary law is found at one point of the frame (unlimited.c, finite.c) and carried from
 * there through every slot (tour.c). A frame of n slots costs about n^1.5 whatever the load. No
 * probability is ever a difference, so each keeps its relative accuracy down to where tables are
 * cut; an answer that lies near that cut is found again with deeper tables. */
#ifndef MQ_SLOTTED_H
#define MQ_SLOTTED_H

#include "model/slotted/problem.h"

typedef struct mq_slotted mq_slotted;

/* Copies the problem and retains its laws. NULL on failure, an unstable queue among them. */
mq_slotted *mq_slotted_new(mq_task *task, const mq_problem *problem);
void mq_slotted_free(mq_slotted *model); /* NULL is ignored */

double mq_slotted_load(const mq_slotted *model);
double mq_slotted_carried_load(mq_task *task, mq_slotted *model);
double mq_slotted_error(mq_task *task, mq_slotted *model);

/* A `slot` equal to the frame's length means the whole frame. The laws are new references. */
mq_law *mq_slotted_occupancy(mq_task *task, mq_slotted *model, size_t slot);
mq_law *mq_slotted_delay(mq_task *task, mq_slotted *model, mq_probe probe, size_t slot);
double mq_slotted_loss(mq_task *task, mq_slotted *model, mq_probe probe, size_t slot);

#endif
