/* What one solution says about occupancy, delay and loss. A `slot` equal to the frame's length
 * means the whole frame. Tables lie in scratch memory. */
#ifndef MQ_MEASURES_H
#define MQ_MEASURES_H

#include "dist/table.h"
#include "model/slotted/solution.h"

/* In grains. */
mq_status mq_measure_occupancy(mq_task *task, mq_solution *solution, size_t slot, mq_table *table);

/* Which units or batches are meant. At least some must arrive. */
typedef struct {
  const mq_problem *problem;
  mq_probe probe;
  size_t slot;
} mq_question;

/* Fractions of those that arrive, each to its own relative accuracy. */
typedef struct {
  double lost, accepted;
} mq_shares;

mq_status mq_measure_shares(mq_task *task, mq_solution *solution, mq_question question,
                            mq_shares *shares);

/* Some must be accepted. */
mq_status mq_measure_delay(mq_task *task, mq_solution *solution, mq_question question,
                           mq_table *table);

#endif
