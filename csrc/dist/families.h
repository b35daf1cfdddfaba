/* Parametric laws. They are never cut off, and cost almost nothing to make. Callers have checked
 * the parameters; degenerate ones give a constant. */
#ifndef MQ_FAMILIES_H
#define MQ_FAMILIES_H

#include "dist/law.h"

mq_law *mq_law_poisson(mq_task *task, double mean);

/* Success and failure have the given odds, so either may be tiny without loss. */
mq_law *mq_law_binomial(mq_task *task, double trials, long double success, long double failure);

/* The failures before `successes` successes. */
mq_law *mq_law_negative_binomial(mq_task *task, double successes, long double success,
                                 long double failure);

/* Whether the law is one of the three above, and if so the sum of `copies` of it. */
bool mq_law_is_counting(const mq_law *law);
mq_law *mq_law_counting_times(mq_task *task, const mq_law *law, double copies);

/* P(k + 1) / P(k) if the law is geometric on 0, 1, ..., and otherwise 0. */
long double mq_law_geometric_ratio(const mq_law *law);

mq_law *mq_law_uniform(mq_task *task, double min, double max);

mq_law *mq_law_exponential(mq_task *task, double mean);
bool mq_law_is_exponential(const mq_law *law);

/* The total of a Poisson number of independent sizes, which are whole and not negative. */
mq_law *mq_law_poisson_batches(mq_task *task, double rate, mq_law *size);

/* The size law, borrowed, and the rate of a law made by mq_law_poisson_batches; otherwise NULL. */
mq_law *mq_law_batch_size(const mq_law *law, double *rate);

#endif
