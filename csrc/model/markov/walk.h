/* Carries the law of the backlog from one slot to the next. */
#ifndef MQ_MARKOV_WALK_H
#define MQ_MARKOV_WALK_H

#include "model/markov/system.h"

/* Its tables lie in scratch memory. */
typedef struct {
  const mq_system *system;
  size_t slot;
  mq_backlog backlog;
  mq_backlog present; /* what the last step's arrivals brought the queue to, by their state */
  mq_backlog served;
  double negligible; /* top levels that are less likely than this are dropped */
  double work;       /* multiply-adds so far */
} mq_walk;

mq_status mq_walk_begin(mq_task *task, mq_walk *walk, const mq_system *system,
                        const mq_backlog *backlog, size_t slot, double negligible);

mq_status mq_walk_step(mq_task *task, mq_walk *walk);

/* The top levels that mq_walk_settle drops are less likely than this. */
#define MQ_WALK_NEGLIGIBLE 1e-48

/* Starts empty and repeats the frame until the law stops changing, and returns how many frames that
 * took; or 0 if it would take more than `budget` multiply-adds, or fails. */
size_t mq_walk_settle(mq_task *task, mq_walk *walk, const mq_system *system, double budget);

#endif
