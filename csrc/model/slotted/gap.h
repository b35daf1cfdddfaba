/* Far from both ends of a long buffer the law is geometric. The solver leaves that part out, and
 * puts it back into each result. */
#ifndef MQ_GAP_H
#define MQ_GAP_H

#include "model/slotted/band.h"

/* `length` entries, whole periods of the series and perhaps none, belong just before entry `at`.
 * The series may fall, stay level or rise. */
typedef struct {
  int64_t at, length;
  mq_geometric series;
} mq_gap;

/* The whole law, up to a factor, in scratch memory; the law itself if there is no gap. */
mq_status mq_gap_fill(mq_task *task, mq_gap gap, mq_band law, mq_band *whole);

/* The true probability of an entry above the gap, over its weight in the shortened law. */
double mq_gap_upper_factor(mq_gap gap, mq_band law);

#endif
