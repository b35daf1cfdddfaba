/* A random walk on the integers, whose step is a rise less an independent fall. */
#ifndef MQ_WALK_H
#define MQ_WALK_H

#include "numeric/convolve.h"

/* rise.at[k] and fall.at[k] are the probabilities of k. */
typedef struct {
  mq_span rise, fall;
} mq_walk;

/* The mean step, from the tables. */
double mq_walk_drift(mq_walk walk);

/* The rate at which the chance of ever climbing k levels decays: the positive root of
 * E[exp(rate * step)] = 1. It is 0 unless the drift is negative, and infinite if no step climbs.
 * Near zero drift the root is only as accurate as `drift`, so pass the best value known. */
double mq_walk_decay(mq_task *task, mq_walk walk, double drift);

/* The least and the greatest index with a positive entry. */
size_t mq_span_first(mq_span span);
size_t mq_span_last(mq_span span);

/* The greatest common divisor of `grain` and of the positive entries' distances from `origin`. */
size_t mq_span_grain(mq_span span, size_t origin, size_t grain);

#endif
