/* Mean delays on a trunk with Poisson arrivals, each in its own channel. */
#ifndef MQ_TRUNK_DELAY_H
#define MQ_TRUNK_DELAY_H

#include "model/trunk/trunk.h"

/* A prepared trunk, and what has been solved of it so far, in the trunk's pool. */
typedef struct {
  mq_trunk trunk;
  double *priority_wait;
  double *class_waits; /* and, up to each tabulated pass, the total wait: */
  double *pass_waits;
  size_t pass_count;
  double error;
} mq_trunk_analysis;

/* Fails as `unstable` if no class has a finite delay. */
mq_status mq_trunk_check_stable(mq_task *task, const mq_trunk *trunk);

/* Time spent queueing, in byte times; it may be infinite. */
double mq_trunk_class_wait(mq_task *task, mq_trunk_analysis *analysis, size_t class);
double mq_trunk_message_wait(mq_task *task, mq_trunk_analysis *analysis, double length);

/* An estimate of the relative error of the finite waits. */
double mq_trunk_error(mq_task *task, mq_trunk_analysis *analysis);

#endif
