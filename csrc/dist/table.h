/* Laws given by their values: how solvers return results. Weights need not sum to 1. */
#ifndef MQ_TABLE_H
#define MQ_TABLE_H

#include "dist/law.h"

/* weights[i] belongs to the value first + i. If period is positive, the last `period` weights
 * repeat for ever, smaller by exp(-decay) each time. */
typedef struct {
  const char *name; /* a literal, such as "occupancy" */
  int64_t first;
  const double *weights;
  size_t count;
  size_t period;
  double decay;
  double cut; /* see mq_law */
} mq_table;

/* Copies the weights; a negative or NaN one is an `inaccurate` failure. min and max are those of
 * the positive weights, and the caller may widen them where the true support is wider. */
mq_law *mq_law_table(mq_task *task, const mq_table *table);

/* The table behind a law made by mq_law_table, borrowed; for other laws, one with no entries. */
mq_table mq_law_as_table(const mq_law *law);

/* The law of tidy points (see mq_points_tidy), which it copies. MQ_INTEGER needs whole values. */
mq_law *mq_law_atoms(mq_task *task, const char *name, mq_support support, const mq_points *points);

/* The law of `count` > 0 equally likely values in increasing order, which may repeat. They lie in
 * `pool`, which the law takes over and leaves empty, so that a long sample is never copied. */
mq_law *mq_law_sorted_sample(mq_task *task, const char *name, mq_support support,
                             const double *values, size_t count, mq_pool *pool);

mq_law *mq_law_constant(mq_task *task, double value);

#endif
