/* A Markov-modulated arrival process in its long run: a chain takes one step a slot, and the slot's
 * arrivals are drawn from the law of its state. Immutable and reference-counted, as laws are. */
#ifndef MQ_MARKOV_PROCESS_H
#define MQ_MARKOV_PROCESS_H

#include "dist/law.h"

enum { MQ_MAX_STATES = 2048 };

typedef struct {
  size_t states;
  double *transitions; /* row-major; each row sums to 1 */
  mq_law **arrivals;   /* owned references to laws on 0, 1, ... */
  double *stationary;

  /* Set by mq_process_finish. */
  double *means;
  size_t *root; /* the likeliest state of each state's closed class; itself if it is transient */
  double *class_mean; /* by root */
  size_t classes;
  double mean;
  double busiest_mean; /* of any closed class */

  double unit_bytes, slot_seconds; /* if it was fitted to a trace, and otherwise 0 */

  size_t references;
  mq_pool pool;
} mq_process;

/* A zeroed process with one reference. Its creator fills the first three arrays, then finishes. */
mq_process *mq_process_new(mq_task *task, size_t states);
mq_status mq_process_finish(mq_task *task, mq_process *process);

mq_process *mq_process_retain(mq_process *process);
void mq_process_release(mq_process *process); /* NULL is ignored */

/* Replaces `stationary`, which holds the law of the first state, by the long-run law. */
mq_status mq_process_settle(mq_task *task, mq_process *process);

/* These two store a new reference in *out, even if they then fail. */
mq_status mq_process_on_off(mq_task *task, size_t sources, double t01, double t10,
                            mq_process **out);
mq_status mq_process_superpose(mq_task *task, const mq_process *a, const mq_process *b,
                               mq_process **out);

/* The law of the arrivals in an arbitrary slot. */
mq_law *mq_process_marginal(mq_task *task, const mq_process *process);

#endif
