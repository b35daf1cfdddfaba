/* The slotted multiplexer with Markov-modulated arrivals. */
#ifndef MQ_MARKOV_QUEUE_H
#define MQ_MARKOV_QUEUE_H

#include "model/markov/system.h"

/* What is followed through the queue: every unit, or the last unit of each batch. */
typedef enum { MQ_UNITS, MQ_BATCHES, MQ_SUBJECTS } mq_subject;

/* Subjects a slot. */
typedef struct {
  double accepted, lost;
} mq_outcome;

/* A zeroed queue may be cleared. */
typedef struct {
  mq_process *process;
  mq_pattern pattern;
  mq_system system;
  double load;
  mq_pool pool;

  /* Set by mq_queue_solve. */
  mq_backlog first;  /* in slot 0 */
  double negligible; /* see mq_walk */
  double error;

  /* Where the last question about one slot ended, so that the next need not start again. */
  mq_backlog bookmark;
  size_t bookmark_slot;

  /* Answers about the whole frame. */
  mq_law *occupancy, *delay[MQ_SUBJECTS];
  mq_outcome outcome[MQ_SUBJECTS];
  bool has_outcome[MQ_SUBJECTS];
} mq_queue;

/* Checks that the queue is stable, but leaves it unsolved. The buffer may be infinite. */
mq_status mq_queue_init(mq_task *task, mq_queue *queue, mq_process *process, const int64_t *served,
                        size_t slots, double buffer);
void mq_queue_clear(mq_queue *queue);

/* Does nothing the second time. */
mq_status mq_queue_solve(mq_task *task, mq_queue *queue);

#endif
