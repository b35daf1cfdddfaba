/* A queue with modulated arrivals as its solvers see it, and the joint law that they find. */
#ifndef MQ_MARKOV_SYSTEM_H
#define MQ_MARKOV_SYSTEM_H

#include "model/markov/process.h"
#include "model/slotted/pattern.h"

/* The buffer of a queue that has no limit: out of reach, and safe to add to. */
#define MQ_NO_BUFFER (INT64_MAX / 4)

/* One state's arrivals. What lies beyond either end is added to that end: it is negligible, or
 * fills the buffer whatever its size. */
typedef struct {
  size_t low, count;
  double *mass;
} mq_emission;

typedef struct {
  const mq_process *process;
  size_t states;
  mq_emission *emissions;
  size_t most_arrivals;
  double *into; /* the transposed transition matrix */
  size_t slots;
  int64_t *capacity; /* of each slot, and never more than the buffer */
  int64_t buffer;
} mq_system;

/* The system's arrays lie in `pool`. It borrows the process. */
mq_status mq_system_build(mq_task *task, mq_pool *pool, const mq_process *process,
                          const mq_pattern *pattern, double buffer, mq_system *system);

/* The joint law of the state in one slot and the backlog, which is what that slot's service leaves
 * and its arrivals find. If period is positive, the last `period` levels repeat for ever, smaller
 * by exp(-decay) each time. */
typedef struct {
  double *at; /* at[state * stride + level] */
  size_t states, levels, stride;
  size_t period;
  double decay;
} mq_backlog;

/* Refuses a table that is past the limit. */
mq_status mq_backlog_check_size(mq_task *task, size_t states, size_t levels);

/* Makes room in `pool`, which holds the backlog's table if it has one, for so many levels. */
mq_status mq_backlog_reserve(mq_task *task, mq_pool *pool, mq_backlog *backlog, size_t levels);

/* Tabulates at least so many levels: further terms of the series, or else zeros. */
mq_status mq_backlog_extend(mq_task *task, mq_pool *pool, mq_backlog *backlog, size_t levels);

mq_status mq_backlog_copy(mq_task *task, mq_pool *pool, mq_backlog *to, const mq_backlog *from);

/* sum += weight * term. A term that ends in a series is at least as long as the sum, and the sum
 * is empty or ends in the same series. */
mq_status mq_backlog_add(mq_task *task, mq_pool *pool, mq_backlog *sum, const mq_backlog *term,
                         double weight);

static inline double *mq_backlog_row(const mq_backlog *backlog, size_t state) {
  return backlog->at + state * backlog->stride;
}

/* The chance of one level, and of one state at all levels. */
double mq_backlog_level(const mq_backlog *backlog, size_t level);
double mq_backlog_state(const mq_backlog *backlog, size_t state);

/* Where a solver looks next for convergence: after an eighth as many steps again. A change that is
 * small over so long a window bounds what is still to come, however slow the convergence. */
static inline size_t mq_next_look(size_t steps) { return steps + steps / 8 + 1; }

/* Whether two vectors agree entry by entry, but for entries below `negligible`. */
bool mq_agree(const double *a, const double *b, size_t count, double tolerance, double negligible);

#endif
