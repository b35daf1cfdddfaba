/* How much of the size and gap laws the stationary solver needs. */
#ifndef MQ_BATCH_TABLES_H
#define MQ_BATCH_TABLES_H

#include "model/batch/batch.h"
#include "numeric/walk.h"

/* exp(-MQ_UNDERFLOW_EXPONENT) is 0. Up to a small buffer, finding what to skip would not pay. */
enum { MQ_UNDERFLOW_EXPONENT = 720, MQ_SMALL_BUFFER = 127 };

typedef struct {
  mq_walk walk; /* in units; a law's last entry holds the rest of its tail, or 0 if that is cut */
  double decay; /* of the chance of climbing; 0 if it does not decay, or the buffer is small */
  double cut;   /* the mass left out, where it shows in the result's far tail */
} mq_batch_tables;

/* The tables start zeroed, and the queue has its model and its load. */
mq_status mq_batch_choose_tables(mq_task *task, const mq_batch *queue, mq_batch_tables *t);

/* The sizes for losses and delays, in which a batch too rare to matter to the walk still shows. */
mq_status mq_batch_measured_sizes(mq_task *task, const mq_batch_model *model,
                                  const mq_batch_tables *t, mq_span *sizes);

#endif
