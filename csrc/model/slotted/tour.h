/* Carries the stationary law through the frame, one slot at a time. */
#ifndef MQ_TOUR_H
#define MQ_TOUR_H

#include "model/slotted/solution.h"

/* The bands lie in scratch memory, and go on as the start's series. */
typedef struct {
  const mq_solution *solution;
  int64_t buffer; /* less the gap */
  size_t slot;
  mq_checkpoint now; /* after the slot's service */
  mq_band queue;     /* after its arrivals too */
} mq_tour;

/* Starts at the solution's origin. */
mq_status mq_tour_begin(mq_task *task, const mq_solution *solution, mq_tour *tour);
mq_status mq_tour_next(mq_task *task, mq_tour *tour);

/* Starts at any slot. Asking for slots in their order costs one tour through the frame in all. */
mq_status mq_tour_to(mq_task *task, mq_solution *solution, size_t slot, mq_tour *tour);

/* The law of what is left after the slot's service plus `more`, up to and not including `end`. */
mq_status mq_tour_add(mq_task *task, const mq_tour *tour, mq_band more, int64_t end, mq_band *sum);

#endif
