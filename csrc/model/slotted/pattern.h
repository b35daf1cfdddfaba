/* A periodic service pattern: how many units leave in each slot of a frame. */
#ifndef MQ_PATTERN_H
#define MQ_PATTERN_H

#include "numeric/task.h"

#define MQ_MAX_SLOTS 1000000
#define MQ_MAX_SERVED 1000000000

/* Slots count from 0. */
typedef struct {
  size_t slots;
  const int64_t *served;
  const int64_t *before; /* before[i] sums served[0 .. i - 1], for i <= slots */
  int64_t capacity;      /* of a whole frame */
  size_t openings;
  const size_t *open; /* the slots that serve, in order */
} mq_pattern;

/* Copies `served`, whose entries are not negative, into the pool. */
mq_status mq_pattern_new(mq_task *task, mq_pool *pool, const int64_t *served, size_t slots,
                         mq_pattern *pattern);

#endif
