/* Takes every run through one leg, on several threads. A run depends only on its own generator, so
 * the number of threads changes no result. */
#ifndef MQ_CREW_H
#define MQ_CREW_H

#include "sim/run.h"

enum { MQ_MAX_THREADS = 256 };

typedef struct {
  const mq_plan *plan;
  mq_run *runs;
  size_t run_count, threads;
  uint64_t target; /* messages of each leg */

  /* Called often, on the calling thread, with the share of the work that is done. A failure stops
   * the runs. */
  mq_status (*watch)(mq_task *task, void *context, double done);
  void *context;
} mq_shift;

/* Every thread has ended when it returns. */
mq_status mq_crew_work(mq_task *task, const mq_shift *shift);

#endif
