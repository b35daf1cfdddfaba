/* Sums of a long run of weights from either end, in constant time and little memory. */
#ifndef MQ_CUMULATIVE_H
#define MQ_CUMULATIVE_H

#include "numeric/task.h"

typedef struct {
  const double *weights;
  size_t count;
  double *before, *from; /* the sums on each side of every block boundary */
} mq_cumulative;

/* Copies the weights into the pool. Fails unless they are non-negative with a positive sum. */
mq_status mq_cumulative_build(mq_task *task, mq_pool *pool, const double *weights, size_t count,
                              mq_cumulative *sums);

/* The sum of the weights below `index`, and of those from it on; index <= count. */
double mq_sum_before(const mq_cumulative *sums, size_t index);
double mq_sum_from(const mq_cumulative *sums, size_t index);

#endif
