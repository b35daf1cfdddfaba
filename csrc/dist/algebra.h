/* New laws from old. Operands are borrowed, and independent of each other. */
#ifndef MQ_ALGEBRA_H
#define MQ_ALGEBRA_H

#include "dist/law.h"

/* The most laws that a nested law may hold; see mq_law's `nodes`. */
enum { MQ_MAX_NESTED = 2000 };

/* factor * X + offset: a view that keeps all of X's accuracy. Only a law on integers takes a
 * negative factor. The result is on integers if X, the factor and the offset all are. */
mq_law *mq_law_affine(mq_task *task, mq_law *law, double factor, double offset);

/* The law that a view shows, borrowed; any other law is itself, with factor 1 and offset 0. */
mq_law *mq_law_unwrap(mq_law *law, double *factor, double *offset);

/* parts[i] with probability in proportion to weights[i], which are not negative nor all 0. */
mq_law *mq_law_mixture(mq_task *task, mq_law *const *parts, const double *weights, size_t count);

/* How many parts a mixture has, borrowed, or 0 if the law is no mixture. */
size_t mq_law_parts(const mq_law *law, mq_law *const **parts, const double **weights);

/* For laws on integers: X + Y, the sum of `copies` copies, and min(max(X, low), high). */
mq_law *mq_law_add(mq_task *task, mq_law *a, mq_law *b);
mq_law *mq_law_times(mq_task *task, mq_law *law, double copies);
mq_law *mq_law_clamp(mq_task *task, mq_law *law, double low, double high);

#endif
