/* Fits a process to a series. */
#ifndef MQ_MARKOV_FIT_H
#define MQ_MARKOV_FIT_H

#include "model/markov/process.h"
#include "model/markov/series.h"

typedef struct {
  size_t states; /* the most */
  mq_scales scales;
} mq_fit_options;

#define MQ_DEFAULT_FIT ((mq_fit_options){128, {5, {1, 4, 16, 64, 256}}})

/* Stores a new reference in *process, even if it then fails, and the state of each busy slot in
 * scratch memory. */
mq_status mq_fit(mq_task *task, const mq_series *series, const mq_fit_options *options,
                 mq_process **process, uint16_t **state_of_busy);

#endif
