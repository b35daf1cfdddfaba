/* The batch queue G[X]/D/c-S of Tran-Gia and Ahmadi, "Analysis of a Discrete-Time G[X]/D/1-S
 * Queueing System with Applications in Packet-Switching Systems". */
#ifndef MQ_BATCH_H
#define MQ_BATCH_H

#include "dist/law.h"

#define MQ_MAX_BUFFER 20000000
#define MQ_MAX_SERVERS 10000000

typedef enum { MQ_PARTIAL, MQ_WHOLE } mq_policy;

typedef struct {
  mq_law *gap, *size;
  double buffer; /* infinite if there is no limit */
  double servers;
  mq_policy policy;
} mq_batch_model;

typedef struct {
  double loss, batch_loss;
  double accepted; /* the mean of the units admitted from a batch */
} mq_admission;

typedef struct {
  mq_batch_model model; /* holds references to its laws */
  double load, error;
  size_t size_reach; /* sizes past this are too rare to matter */
  mq_law *at_arrival;
  mq_admission admission;
  mq_law *occupancy, *delay, *batch_delay; /* NULL until asked for */
} mq_batch;

/* The queue starts zeroed, and must be released even after a failure. */
mq_status mq_batch_solve(mq_task *task, const mq_batch_model *model, mq_batch *queue);
void mq_batch_release(mq_batch *queue);

/* These return borrowed laws, or NULL. */
mq_law *mq_batch_occupancy(mq_task *task, mq_batch *queue);
mq_law *mq_batch_delay(mq_task *task, mq_batch *queue);
mq_law *mq_batch_last_delay(mq_task *task, mq_batch *queue);

#endif
