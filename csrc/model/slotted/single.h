/* A frame of one step is the batch queue with a batch in every slot, whose solver costs only the
 * buffer times the width of the arrivals. */
#ifndef MQ_SINGLE_H
#define MQ_SINGLE_H

#include "model/slotted/steps.h"

/* Roughly its multiply-adds; infinite for several steps, or past that solver's limits. */
double mq_single_cost(const mq_steps *steps);

/* The stationary law, in scratch memory. */
mq_status mq_single_stationary(mq_task *task, const mq_steps *steps, mq_band *law);

#endif
