/* GMRES (Saad and Schultz): a linear system that is known only by its products with vectors. */
#ifndef MQ_GMRES_H
#define MQ_GMRES_H

#include "numeric/task.h"

typedef struct {
  size_t size;
  mq_status (*apply)(mq_task *task, const void *context, const double *x, double *out);
  const void *context;
} mq_operator;

/* Replaces the right-hand side x by the solution. Stops when the residual has shrunk by the factor
 * `tolerance` or after 64 steps, so the caller judges the result by its residual, and refines it.
 */
mq_status mq_gmres(mq_task *task, mq_operator matrix, double *x, double tolerance);

#endif
