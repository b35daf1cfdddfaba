/* A simulation of the trunk, by independent runs that end at regeneration points. */
#ifndef MQ_SIMULATION_H
#define MQ_SIMULATION_H

#include "sim/crew.h"

typedef struct {
  uint64_t seed;
  size_t threads;
  double messages;      /* of one run; with a precision, to begin with */
  double precision;     /* the half width that every mean delay must reach, relative; or 0 */
  double most_messages; /* of one run, for that precision */

  /* May be NULL. Called on the calling thread, first with 0 and last with 1. */
  mq_status (*progress)(mq_task *task, void *context, double done);
  void *context;
} mq_effort;

typedef enum {
  MQ_SETTLED,
  MQ_DRIFTING, /* the delay is bounded, but was still growing */
  MQ_UNBOUNDED,
} mq_verdict;

/* The caller sets the first four. All memory is in the trunk's pool. */
typedef struct {
  mq_trunk trunk;
  size_t run_count;
  double confidence;
  bool controlled;
  mq_run *runs;
  mq_verdict verdicts[MQ_MAX_CLASSES];
} mq_simulation;

/* Runs a simulation whose trunk has been prepared. */
mq_status mq_simulate(mq_task *task, mq_simulation *simulation, mq_layout layout, mq_effort effort);

#endif
