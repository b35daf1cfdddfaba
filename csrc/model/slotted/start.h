/* The stationary law of the queue at the start of the steps, and the ways to find it. */
#ifndef MQ_START_H
#define MQ_START_H

#include "model/slotted/closure.h"
#include "model/slotted/gap.h"

typedef struct {
  mq_band law;         /* in scratch memory */
  mq_geometric series; /* how it goes on, with no buffer */
  double spread;       /* see mq_long_run; set with the series */
  mq_gap gap;          /* what was left out of a long buffer */
  double error;        /* relative, of an iteration that was stopped */
} mq_start;

/* The steps are condensed. The first needs a load below 1. */
mq_status mq_start_unlimited(mq_task *task, const mq_steps *steps, mq_start *start);
mq_status mq_start_finite(mq_task *task, const mq_steps *steps, mq_start *start);

/* Repeats the frame on start->law until that no longer changes, for which about `plain` repetitions
 * would do. With a closure, each starts below its border, and the result is ready for
 * mq_closure_complete. */
mq_status mq_start_settle(mq_task *task, const mq_steps *steps, const mq_closure *closure,
                          double plain, mq_start *start);

/* Roughly how many frames that takes, with its acceleration. */
double mq_settle_sweeps(double plain);

#endif
