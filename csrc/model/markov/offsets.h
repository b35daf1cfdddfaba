/* Where units, or the last units of batches, stand among their own slot's arrivals. */
#ifndef MQ_MARKOV_OFFSETS_H
#define MQ_MARKOV_OFFSETS_H

#include "model/markov/queue.h"

/* For one state, in scratch memory. Each entry is an expected number of subjects a slot. */
typedef struct {
  size_t count;
  double *at;     /* at[k]: those that stand (k + 1)-th */
  double *within; /* within[k], for k <= count: those among the first k */
  double *past;   /* past[k], for k <= count: those after the first k */
  double empty;   /* batches without units, which are always accepted */
} mq_offsets;

/* A batch is one of a dist.poisson_batches law, and otherwise all that a slot brings. */
mq_status mq_offsets_find(mq_task *task, const mq_system *system, size_t state, mq_subject subject,
                          mq_offsets *offsets);

/* What the buffer accepts and loses of one state's subjects. */
mq_outcome mq_offsets_outcome(const mq_offsets *offsets, const mq_backlog *backlog, size_t state,
                              int64_t buffer);

#endif
