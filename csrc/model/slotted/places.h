/* Where a unit, or the last unit of a batch, stands among the arrivals of its own slot. */
#ifndef MQ_PLACES_H
#define MQ_PLACES_H

#include "model/slotted/problem.h"
#include "model/slotted/steps.h"

/* How many such units or batches arrive in a slot, on average. */
double mq_places_rate(mq_task *task, const mq_traffic *traffic, mq_probe probe);

/* How many batches do, empty ones too. */
double mq_places_batches(const mq_traffic *traffic);

/* The first place that one can have. */
double mq_places_least(const mq_traffic *traffic, mq_probe probe);

/* Their law, in scratch memory, if the rate is positive. `limits` has no steps; places past its
 * buffer are counted one past it. */
mq_status mq_places(mq_task *task, const mq_traffic *traffic, mq_probe probe,
                    const mq_steps *limits, mq_band *places);

#endif
