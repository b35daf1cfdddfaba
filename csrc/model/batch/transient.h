/* The batch queue from a given start, batch by batch, with laws that may change. */
#ifndef MQ_BATCH_TRANSIENT_H
#define MQ_BATCH_TRANSIENT_H

#include "model/batch/batch.h"

#define MQ_MAX_STEPS 1000000

typedef struct {
  mq_law *at_arrival;
  mq_admission admission;
} mq_transient_step;

typedef struct {
  mq_pool pool;
  mq_transient_step *steps;
  size_t count;
  double entries; /* stored so far */
} mq_transient;

/* The run starts zeroed, and must be released even after a failure. `initial` may be NULL. */
mq_status mq_transient_start(mq_task *task, mq_transient *run, size_t count, mq_law *initial,
                             double buffer);

/* Admits batch `index`, from 0, and serves the gap after it unless it is the last batch. */
mq_status mq_transient_advance(mq_task *task, mq_transient *run, size_t index,
                               const mq_batch_model *model);

void mq_transient_release(mq_transient *run);

#endif
