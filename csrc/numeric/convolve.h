/* Convolution of non-negative sequences that keeps the relative accuracy of every entry. */
#ifndef MQ_CONVOLVE_H
#define MQ_CONVOLVE_H

#include "numeric/task.h"

typedef struct {
  const double *at;
  size_t count;
} mq_span;

/* Adds a * b to the a.count + b.count - 1 entries of out. Direct for short or sparse operands, and
 * by tilted FFTs for long ones, whose entries above 1e-290 have a relative error below 1e-11. */
mq_status mq_convolve(mq_task *task, double *out, mq_span a, mq_span b);

/* Adds entries first .. first + count - 1 of a * b to out[0 .. count - 1]. */
mq_status mq_convolve_range(mq_task *task, double *out, size_t first, size_t count, mq_span a,
                            mq_span b);

/* The relative error of an entry beyond that of a direct sum, which short operands get. */
double mq_convolution_error(size_t shorter_count);

#endif
