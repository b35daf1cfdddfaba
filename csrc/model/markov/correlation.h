/* Second-order measures of a process. */
#ifndef MQ_MARKOV_CORRELATION_H
#define MQ_MARKOV_CORRELATION_H

#include "model/markov/process.h"

/* Of the arrivals in one slot. */
double mq_process_variance(mq_task *task, const mq_process *process);

/* Of the arrivals in two slots `lag` apart. Constant arrivals have none but at lag 0. */
double mq_process_autocorrelation(mq_task *task, const mq_process *process, uint64_t lag);

/* The variance over the mean of the arrivals in `slots` slots; 0 slots asks for the limit. */
double mq_process_dispersion(mq_task *task, const mq_process *process, uint64_t slots);

#endif
