#include "model/slotted/model.h"

#include <float.h>
#include <math.h>

#include "model/slotted/extremes.h"

static const double WORST_ERROR = 1e-6;

static bool repeats_after(const mq_problem *problem, size_t period) {
  const int64_t *served = problem->pattern.served;
  for (size_t i = period; i < problem->pattern.slots; i++) {
    if (served[i] != served[i - period] || problem->kind[i] != problem->kind[i - period])
      return false;
  }
  return true;
}

static size_t shortest_period(const mq_problem *problem) {
  size_t period = 1;
  while (problem->pattern.slots % period != 0 || !repeats_after(problem, period)) period++;
  return period;
}

static mq_status copy_traffic(mq_task *task, mq_pool *pool, const mq_traffic *from,
                              mq_traffic *to) {
  if (from->input_count > 0) {
    to->inputs = mq_reserve(task, pool, from->input_count, sizeof(mq_law *));
    if (!to->inputs) return mq_failure(task);
    for (size_t i = 0; i < from->input_count; i++) to->inputs[i] = mq_law_retain(from->inputs[i]);
  }
  to->input_count = from->input_count;
  to->total = mq_law_retain(from->total);
  return MQ_OK;
}

static mq_status copy_problem(mq_task *task, const mq_problem *given, mq_slotted *model) {
  size_t slots = shortest_period(given);
  mq_problem *own = &model->problem;
  mq_traffic *traffic = mq_alloc(task, &model->pool, given->kinds, sizeof *traffic);
  size_t *kind = mq_reserve(task, &model->pool, slots, sizeof *kind);
  if (!traffic || !kind) return mq_failure(task);
  *own = (mq_problem){
      .traffic = traffic, .kinds = given->kinds, .kind = kind, .buffer = given->buffer};
  for (size_t i = 0; i < slots; i++) kind[i] = given->kind[i];
  for (size_t k = 0; k < given->kinds; k++) {
    MQ_TRY(copy_traffic(task, &model->pool, &given->traffic[k], &traffic[k]));
    model->cut = fmax(model->cut, traffic[k].total->cut);
  }
  return mq_pattern_new(task, &model->pool, given->pattern.served, slots, &own->pattern);
}

/* Rounding the arrival laws moves the frame's drift by epsilon times their mean deviations. A
 * probability that lies 69 powers of e down the tail, or a whole buffer away, magnifies that. */
static mq_status weigh_arrivals(mq_task *task, mq_slotted *model) {
  const mq_problem *problem = &model->problem;
  long double total = 0, deviation = 0, variance = 0;
  for (size_t i = 0; i < problem->pattern.slots; i++) {
    mq_law *law = problem->traffic[problem->kind[i]].total;
    double mean = mq_law_mean(task, law), own = mq_law_variance(task, law);
    total += mean;
    variance += own;
    deviation += fmin(sqrt(own), 2 * fmin(own, mean - law->min));
  }
  model->arrivals = (double)total;
  model->variance = (double)variance;
  long double drift = fabsl(total - (long double)problem->pattern.capacity);
  double frames = fmin((double)(69 / drift), (double)(2 * problem->buffer / variance));
  double magnified = deviation > 0 ? (double)deviation * frames : 0;
  model->rounding = DBL_EPSILON * (magnified + 2 * (double)problem->pattern.slots + 1000);
  return task->status;
}

static mq_status check_stable(mq_task *task, const mq_slotted *model) {
  const mq_pattern *pattern = &model->problem.pattern;
  double load = mq_slotted_load(model);
  /* A load such as 3 x (1 / 3) may round to just below 1. */
  if (isinf(model->problem.buffer) && load >= 1 - 2 * DBL_EPSILON) {
    return mq_fail(
        task, MQ_UNSTABLE,
        "muxq.slotted: the load is %.10g, so a queue with no buffer grows for ever. The "
        "pattern carries rates below %.10g units a slot, and arrivals bring %.10g; lower "
        "them, open more slots or give a buffer",
        load, (double)pattern->capacity / (double)pattern->slots,
        model->arrivals / (double)pattern->slots);
  }
  if (model->rounding <= WORST_ERROR) return MQ_OK;
  return mq_fail(task, MQ_INACCURATE,
                 "muxq.slotted: the load is %.15g, so near 1 that rounding alone leaves a relative "
                 "error of %.0e; move it further from 1, or give a small buffer",
                 load, model->rounding);
}

static mq_status set_up(mq_task *task, const mq_problem *problem, mq_slotted *model) {
  model->slots = problem->pattern.slots;
  MQ_TRY(copy_problem(task, problem, model));
  MQ_TRY(weigh_arrivals(task, model));
  MQ_TRY(check_stable(task, model));
  model->extremes = mq_extremes_new(task, &model->pool, &model->problem);
  return model->extremes ? MQ_OK : mq_failure(task);
}

mq_slotted *mq_slotted_new(mq_task *task, const mq_problem *problem) {
  mq_pool pool = mq_pool_new(task);
  mq_slotted *model = mq_alloc(task, &pool, 1, sizeof *model);
  if (!model) return NULL;
  model->pool = pool;
  if (set_up(task, problem, model) == MQ_OK) return model;
  mq_slotted_free(model);
  return NULL;
}

void mq_slotted_free(mq_slotted *model) {
  if (!model) return;
  for (size_t k = 0; k < model->problem.kinds; k++) {
    const mq_traffic *traffic = &model->problem.traffic[k];
    for (size_t i = 0; i < traffic->input_count; i++) mq_law_release(traffic->inputs[i]);
    mq_law_release(traffic->total);
  }
  for (int depth = 0; depth < MQ_DEPTHS; depth++) mq_solution_free(model->solutions[depth]);
  for (int probe = 0; probe < MQ_PROBES; probe++) mq_law_release(model->delay[probe]);
  mq_law_release(model->occupancy);
  mq_pool_clear(&model->pool);
}

double mq_slotted_load(const mq_slotted *model) {
  return model->arrivals / (double)model->problem.pattern.capacity;
}
