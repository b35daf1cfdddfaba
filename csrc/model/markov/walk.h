/* Carries the law of the backlog from one slot to the next. */
#ifndef MQ_MARKOV_WALK_H
#define MQ_MARKOV_WALK_H

#include "model/markov/system.h"

typedef struct {
  mq_pool *pool; /* of its tables */
  const mq_system *system;
  size_t slot;
  mq_backlog backlog;
  mq_backlog present; /* what the last step's arrivals brought the queue to, by their state */
  double *emptied;    /* by state */
  double negligible;  /* top levels that are less likely than this are dropped */
  double work;        /* multiply-adds so far */
} mq_walk;

mq_status mq_walk_begin(mq_task *task, mq_pool *pool, mq_walk *walk, const mq_system *system,
                        const mq_backlog *backlog, size_t slot, double negligible);

mq_status mq_walk_step(mq_task *task, mq_walk *walk);

/* A probability below this is judged against it, and not against itself. */
#define MQ_UNRESOLVED 1e-35

/* Runs whole frames. A series is made to start at the same level in every slot, and `*defect`, if
 * given, rises to how far the last quarter of the table is from that series. */
mq_status mq_walk_frames(mq_task *task, mq_walk *walk, size_t frames, double *defect);

/* The law of the state is known, so no error is let build up in it. */
void mq_walk_restore_states(const mq_walk *walk);

#endif
