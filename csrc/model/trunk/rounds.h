/* The mean wait before each pass of a round robin. */
#ifndef MQ_ROUNDS_H
#define MQ_ROUNDS_H

#include "model/trunk/passes.h"

/* The waits of the tabulated passes, and then for each tail the mean of the later waits, weighted
 * as its series is. */
typedef struct {
  double *waits;
  double error, total_error; /* estimated, and relative: of the worst wait, and of their sum */
} mq_rounds;

/* Both take a load below 1, and leave the waits in scratch memory. The second changes `passes`. */
mq_status mq_rounds_plain(mq_task *task, const mq_trunk *trunk, const mq_passes *passes,
                          mq_rounds *rounds);
mq_status mq_rounds_with_priority(mq_task *task, const mq_trunk *trunk, mq_passes *passes,
                                  mq_rounds *rounds);

/* The wait in the priority list, at any load at which that list is stable. */
double mq_priority_wait(mq_task *task, const mq_trunk *trunk, const mq_passes *passes);

#endif
