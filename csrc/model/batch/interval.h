/* The queue as a random walk that stops when it leaves the levels 0 .. top.
 *
 * The bottom walker starts at level 0 just before a batch, and the top walker at the top level just
 * after one. A visit is the level that a batch meets, and tables of visits count from the top level
 * downwards. */
#ifndef MQ_BATCH_INTERVAL_H
#define MQ_BATCH_INTERVAL_H

#include "numeric/exits.h"
#include "numeric/walk.h"

typedef struct {
  size_t levels;
  mq_exit_stage *stages; /* stage n made the interval n + 1 levels wide */
  double bottom_up;      /* the chance that the bottom walker leaves the whole interval upwards */
  size_t width, spacing;
  double *checkpoints; /* both upward laws, before every spacing-th stage */
} mq_interval;

mq_status mq_interval_build(mq_task *task, mq_walk walk, size_t levels, mq_interval *interval);

/* The upward exit laws, recomputed stage by stage. */
typedef struct {
  mq_exit_laws up;
  size_t stage; /* the next to apply */
} mq_climb;

/* The room, in doubles, for a climb through `stages` stages. */
size_t mq_climb_room(const mq_interval *interval, size_t stages);
mq_climb mq_climb_from(const mq_interval *interval, size_t stage, size_t stages, double *room);
void mq_climb_step(const mq_interval *interval, mq_climb *climb);

/* Expected visits in the interval of the first `levels` levels, by a mix of the two walkers. */
typedef struct {
  double bottom, top;
  double *visits; /* `levels` entries */
} mq_launch;

mq_status mq_interval_visits(mq_task *task, const mq_interval *interval, size_t levels,
                             const mq_launch *launches, size_t count);

/* The stationary visits, up to a factor, when a batch that does not fit is refused whole. */
mq_status mq_interval_whole(mq_task *task, const mq_interval *interval, mq_span sizes,
                            double *visits);

#endif
