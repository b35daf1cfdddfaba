/* Chooses the method. The cost of level reduction is known in advance, and that of repeating the
 * frame is not. So where reduction is costly, repetition is first given a share of that cost. */
#include "model/markov/queue.h"

#include <float.h>
#include <math.h>

#include "model/markov/levels.h"
#include "model/markov/settle.h"

/* In multiply-adds. */
static const double CHEAP = 2e9, MAX_REPETITION = 1.5e12, REPETITION_SHARE = 0.125;

static mq_status check_stable(mq_task *task, const mq_queue *queue) {
  double carried = (double)queue->pattern.capacity / (double)queue->pattern.slots;
  double load = queue->process->busiest_mean / carried;
  if (load < 1 - 8 * DBL_EPSILON) return MQ_OK;
  return mq_fail(task, MQ_UNSTABLE,
                 "muxq.slotted: the load is %.6g%s, and an unlimited buffer needs less than 1; the "
                 "pattern carries up to %.6g units a slot, so lower the arrivals or give a buffer",
                 load, queue->process->classes > 1 ? " in the busiest class of states" : "",
                 carried);
}

mq_status mq_queue_init(mq_task *task, mq_queue *queue, mq_process *process, const int64_t *served,
                        size_t slots, double buffer) {
  *queue = (mq_queue){.process = mq_process_retain(process), .pool = mq_pool_new(task)};
  MQ_TRY(mq_pattern_new(task, &queue->pool, served, slots, &queue->pattern));
  queue->load = process->mean * (double)slots / (double)queue->pattern.capacity;
  if (isinf(buffer)) {
    MQ_TRY(check_stable(task, queue));
  } else if (queue->load > 1) {
    MQ_TRY(mq_backlog_check_size(task, process->states, (size_t)buffer + 1));
  }
  return mq_system_build(task, &queue->pool, process, &queue->pattern, buffer, &queue->system);
}

void mq_queue_clear(mq_queue *queue) {
  mq_process_release(queue->process);
  mq_law_release(queue->occupancy);
  for (size_t i = 0; i < MQ_SUBJECTS; i++) mq_law_release(queue->delay[i]);
  mq_pool_clear(&queue->pool);
  *queue = (mq_queue){0};
}

/* The shortest frame that the pattern repeats, if level reduction can take it. */
static size_t shortest_frame(const mq_system *system) {
  for (size_t frame = 1; frame < system->slots && frame <= MQ_MAX_PHASES; frame++) {
    size_t slot = system->slots % frame == 0 ? frame : 0;
    while (slot > 0 && slot < system->slots &&
           system->capacity[slot] == system->capacity[slot - frame]) {
      slot++;
    }
    if (slot == system->slots) return frame;
  }
  return system->slots;
}

typedef struct {
  mq_system system; /* on the shortest frame */
  mq_phases *classes;
  size_t count;
  double cost;
} plan;

static mq_status make_plan(mq_task *task, const mq_system *system, plan *p) {
  *p = (plan){.system = *system, .cost = INFINITY};
  p->system.slots = shortest_frame(system);
  if (p->system.slots * system->states > MQ_MAX_PHASES) return MQ_OK;
  MQ_TRY(mq_phases_split(task, &p->system, &p->classes, &p->count));
  p->cost = 0;
  for (size_t i = 0; i < p->count; i++) p->cost += mq_levels_cost(task, system, &p->classes[i]);
  return task->status;
}

/* Rounding repeats itself from level to level, so it grows with the levels that matter. */
static double rounding_error(const mq_queue *queue, const mq_backlog *backlog) {
  const double deepest = 1e-33, fall = -log(deepest);
  double levels = 0;
  for (size_t y = 0; y < backlog->levels; y++) levels += mq_backlog_level(backlog, y) > deepest;
  double conditioning = backlog->period > 0 ? fall / (1 - queue->load) + 1e3 * fall : 0;
  return DBL_EPSILON * (levels + conditioning) + 1e-13;
}

static mq_status keep(mq_task *task, mq_queue *queue, const mq_backlog *backlog, double error) {
  bool large = queue->system.buffer > 1000 && queue->system.most_arrivals > 1000;
  double promised = large || fabs(1 - queue->load) <= 1.000001e-4 ? 1e-6 : 1e-9;
  if (!(error <= promised)) {
    return mq_fail(task, MQ_INACCURATE,
                   "at load %.12g the error would be %.1g, not %g; give a smaller "
                   "buffer, or a load further from 1",
                   queue->load, error, promised);
  }
  queue->error = error;
  return mq_backlog_copy(task, &queue->pool, &queue->first, backlog);
}

/* Classes decay at different rates, so a mixture of them is tabulated to its end. */
static mq_status reduce(mq_task *task, mq_queue *queue, const plan *p, mq_pool *pool) {
  mq_backlog sum = {.states = p->system.states}, part;
  for (size_t i = 0; i < p->count; i++) {
    MQ_TRY(mq_levels_solve(task, &p->system, &p->classes[i], p->count == 1, pool, &part));
    MQ_TRY(mq_backlog_add(task, pool, &sum, &part, p->classes[i].weight));
    mq_pool_give_back(pool, part.at);
  }
  queue->negligible = 0;
  return keep(task, queue, &sum, rounding_error(queue, &sum));
}

static mq_status repeat(mq_task *task, mq_queue *queue, const plan *p, mq_pool *pool) {
  mq_mark mark = mq_pool_mark(&task->scratch);
  mq_walk walk;
  double error =
      mq_settle(task, pool, &walk, &p->system, fmin(REPETITION_SHARE * p->cost, MAX_REPETITION));
  if (isfinite(error) && task->status == MQ_OK) {
    queue->negligible = walk.negligible;
    keep(task, queue, &walk.backlog, error + rounding_error(queue, &walk.backlog));
  }
  mq_pool_rewind(&task->scratch, mark);
  mq_pool_clear(pool);
  return task->status;
}

static mq_status solve(mq_task *task, mq_queue *queue, mq_pool *pool) {
  plan p;
  MQ_TRY(make_plan(task, &queue->system, &p));
  if (p.cost > CHEAP) MQ_TRY(repeat(task, queue, &p, pool));
  if (queue->first.levels > 0) return MQ_OK;
  if (isfinite(p.cost)) return reduce(task, queue, &p, pool);
  return mq_fail(task, MQ_LIMIT,
                 "%zu states in a frame of %zu slots are too many to solve directly, and at load "
                 "%.6g the queue settles too slowly to follow; use fewer states, a shorter frame, "
                 "larger units or a smaller buffer",
                 p.system.states, p.system.slots, queue->load);
}

mq_status mq_queue_solve(mq_task *task, mq_queue *queue) {
  if (queue->first.levels > 0) return MQ_OK;
  mq_pool pool = mq_pool_new(task);
  size_t kept = task->kept_bytes;
  mq_status status = solve(task, queue, &pool);
  mq_pool_clear(&pool);
  task->kept_bytes = kept + queue->first.states * queue->first.stride * sizeof(double);
  return status;
}
