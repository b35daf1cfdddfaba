/* The ladder heights and the all-time maximum of a random walk with negative drift. The maximum
 * is also the stationary law of the walk held above zero (Lindley's recursion). */
#ifndef MQ_LADDER_H
#define MQ_LADDER_H

#include "numeric/walk.h"

/* The walk first climbs above its start to the height (j + 1) * grain with probability
 * tilted.at[j] * exp(-decay * (j + 1) * grain). The tilted values sum to 1. */
typedef struct {
  mq_span tilted; /* empty if the walk never climbs */
  size_t grain;
  double decay;
} mq_ladder;

/* `decay` is mq_walk_decay's for these very tables: near a pole of the rises' transform, it turns
 * on their last entries. It is 0 for a walk that drifts upwards, whose heights need no tilt.
 * Neither table may be empty. The result lies in scratch memory. */
mq_status mq_ladder_heights(mq_task *task, mq_walk walk, double decay, mq_ladder *ladder);

/* The chance that the maximum is k * grain is in proportion to weights.at[k], and weights.at[0] is
 * 1. If `geometric`, each later weight is exp(-decay * grain) times the one before. */
typedef struct {
  mq_span weights;
  bool geometric;
} mq_maximum;

mq_status mq_ladder_maximum(mq_task *task, const mq_ladder *ladder, mq_maximum *maximum);

#endif
