/* Dense Markov chains, by subtraction-free state reduction. */
#ifndef MQ_CHAIN_H
#define MQ_CHAIN_H

#include "numeric/kernels.h"
#include "numeric/task.h"

/* The long-run share of time in each state, to full relative accuracy, in states^3 / 3 operations.
 * The matrix is overwritten and its diagonal ignored. The chain may be periodic or reducible: it
 * starts from the law `initial`, or from state 0 if that is NULL. */
mq_status mq_chain_stationary(mq_task *task, mq_matrix transitions, size_t states,
                              const double *initial, double *stationary);

#endif
