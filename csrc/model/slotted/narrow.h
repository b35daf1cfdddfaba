/* The chain of a frame that serves little beside what may arrive in it, with a finite buffer. */
#ifndef MQ_NARROW_H
#define MQ_NARROW_H

#include "model/slotted/steps.h"

/* A frame lowers the queue by at most its capacity. So only that many rows meet the empty queue,
 * only that many columns follow a full buffer, and all other entries are the kernel's. */
typedef struct {
  const mq_steps *steps;
  int64_t capacity;
  mq_band kernel;
  mq_band *low_rows;     /* of the states below the capacity */
  mq_band *high_columns; /* entry u of column j leads from buffer - u to buffer - j */
} mq_narrow;

/* Roughly the multiply-adds for so many states, if a frame's arrivals span `width`; or infinite. */
double mq_narrow_cost(const mq_steps *steps, double states, double width);

/* Both work in scratch memory. A buffer may be shortened while neither end reaches the other. */
mq_status mq_narrow_build(mq_task *task, const mq_steps *steps, mq_narrow *chain);
mq_status mq_narrow_stationary(mq_task *task, const mq_narrow *chain, int64_t buffer, mq_band *law);

#endif
