#include "model/slotted/solution.h"

#include <math.h>

#include "model/slotted/envelope.h"

static int64_t buffer_of(const mq_problem *problem) {
  return isinf(problem->buffer) ? MQ_NO_BUFFER : (int64_t)problem->buffer;
}

static int64_t grain_of(const mq_problem *problem, const mq_arrivals *arrivals) {
  uint64_t grain = isinf(problem->buffer) ? 0 : (uint64_t)problem->buffer;
  for (size_t i = 0; i < problem->pattern.slots && grain != 1; i++) {
    grain = mq_gcd((uint64_t)problem->pattern.served[i], grain);
  }
  for (size_t k = 0; k < problem->kinds; k++) {
    grain = (uint64_t)mq_band_divisor(arrivals[k].law, (int64_t)grain);
  }
  return (int64_t)grain;
}

static mq_status tabulate(mq_task *task, const mq_problem *problem, mq_solution *s,
                          mq_arrivals *arrivals) {
  double entries = 0;
  for (size_t k = 0; k < problem->kinds; k++) {
    mq_band law;
    MQ_TRY(mq_band_of_law(task, problem->traffic[k].total, buffer_of(problem), s->steps.negligible,
                          &law));
    entries += (double)law.count;
    MQ_TRY(mq_steps_afford(task, &s->steps, 0, entries));
    MQ_TRY(mq_band_copy(task, &s->pool, law, &arrivals[k].law));
    mq_band_drop(task, law);
  }
  s->grain = grain_of(problem, arrivals);
  for (size_t k = 0; k < problem->kinds; k++) {
    mq_band law = mq_band_coarsen(arrivals[k].law, s->grain);
    mq_band_normalise(law);
    arrivals[k] = mq_arrivals_of(law);
  }
  return MQ_OK;
}

static mq_status coarsen_pattern(mq_task *task, const mq_pattern *pattern, mq_solution *s) {
  s->pattern = *pattern;
  if (s->grain == 1) return MQ_OK;
  int64_t *served = mq_reserve(task, &task->scratch, pattern->slots, sizeof *served);
  if (!served) return mq_failure(task);
  for (size_t i = 0; i < pattern->slots; i++) served[i] = pattern->served[i] / s->grain;
  return mq_pattern_new(task, &s->pool, served, pattern->slots, &s->pattern);
}

/* The service after which the queue tends to be shortest, and so has the fewest states. */
static size_t emptiest_slot(const mq_pattern *pattern, const size_t *kind,
                            const mq_arrivals *arrivals) {
  size_t emptiest = 0;
  double level = 0, lowest = INFINITY;
  for (size_t i = 0; i < pattern->slots; i++) {
    level -= (double)pattern->served[i];
    if (pattern->served[i] > 0 && level < lowest) {
      lowest = level;
      emptiest = i;
    }
    level += arrivals[kind[i]].mean;
  }
  return emptiest;
}

static mq_status long_run_of(mq_task *task, const mq_steps *steps, mq_direction direction,
                             mq_long_run *run) {
  mq_bounds *bounds = mq_bounds_new(task, steps->negligible);
  if (!bounds) return mq_failure(task);
  mq_envelope frame;
  MQ_TRY(mq_envelope_of_steps(task, bounds, steps, &frame));
  *run = mq_envelope_long_run(bounds, &frame, mq_steps_drift(steps), direction);
  return MQ_OK;
}

static mq_status ignore_distant_buffer(mq_task *task, mq_steps *steps) {
  mq_long_run run;
  MQ_TRY(long_run_of(task, steps, MQ_UP, &run));
  /* Arrivals were cut off at the buffer, so merely reaching it may hide a loss. */
  if (run.reach + 1 < (double)steps->buffer) steps->buffer = MQ_NO_BUFFER;
  return MQ_OK;
}

static mq_status prepare(mq_task *task, const mq_problem *problem, mq_solution *s) {
  size_t slots = problem->pattern.slots;
  mq_arrivals *arrivals = mq_alloc(task, &s->pool, problem->kinds, sizeof *arrivals);
  mq_step *steps = mq_reserve(task, &s->pool, slots, sizeof *steps);
  if (!arrivals || !steps) return mq_failure(task);
  s->steps = (mq_steps){steps, slots, MQ_NO_BUFFER, s->omitted / (double)slots, &s->budget};
  MQ_TRY(tabulate(task, problem, s, arrivals));
  MQ_TRY(coarsen_pattern(task, &problem->pattern, s));
  s->origin = emptiest_slot(&s->pattern, problem->kind, arrivals);
  for (size_t i = 0; i < slots; i++) {
    size_t slot = (s->origin + i) % slots;
    steps[i] = (mq_step){&arrivals[problem->kind[slot]], s->pattern.served[(slot + 1) % slots]};
  }
  if (isinf(problem->buffer)) return MQ_OK;
  s->steps.buffer = buffer_of(problem) / s->grain;
  return ignore_distant_buffer(task, &s->steps);
}

mq_solution *mq_solution_new(mq_task *task, const mq_problem *problem, double omitted) {
  mq_pool pool = mq_pool_new(task);
  mq_solution *s = mq_alloc(task, &pool, 1, sizeof *s);
  if (!s) return NULL;
  s->pool = pool;
  s->omitted = omitted;
  if (prepare(task, problem, s) == MQ_OK) return s;
  mq_solution_free(s);
  return NULL;
}

void mq_solution_free(mq_solution *solution) {
  if (solution) mq_pool_clear(&solution->pool);
}

/* Condensing very wide laws takes seconds, so first see whether any method could follow it. */
static mq_status refuse_hopeless(mq_task *task, const mq_steps *steps) {
  const double wide = 1e5, fewest_if_slow = 25;
  double width = mq_steps_widest(steps);
  if (width < wide) return MQ_OK;
  mq_long_run run;
  MQ_TRY(long_run_of(task, steps, mq_steps_drift(steps) > 0 ? MQ_DOWN : MQ_UP, &run));
  double frames = fmin(run.frames, steps->buffer == MQ_NO_BUFFER ? fewest_if_slow : 2);
  return mq_steps_afford(
      task, steps, mq_steps_cost(steps, width) + frames * mq_convolution_cost(width, width), 0);
}

static mq_status find_start(mq_task *task, const mq_steps *steps, mq_start *start) {
  MQ_TRY(refuse_hopeless(task, steps));
  mq_steps fewer;
  MQ_TRY(mq_steps_condense(task, steps, &fewer));
  MQ_TRY(steps->buffer == MQ_NO_BUFFER ? mq_start_unlimited(task, &fewer, start)
                                       : mq_start_finite(task, &fewer, start));
  if (start->series.period == 0) start->law = mq_band_trim(start->law, steps->negligible);
  double width = (double)start->law.count + 30 * sqrt(mq_steps_variance(steps));
  return mq_steps_afford(task, steps, mq_steps_cost(steps, fmin(width, (double)steps->buffer)), 0);
}

mq_status mq_solution_solve(mq_task *task, mq_solution *s, double work) {
  s->budget = (mq_budget){work, false};
  if (s->solved) return MQ_OK;
  mq_mark mark = mq_pool_mark(&task->scratch);
  mq_start start = {0};
  MQ_TRY(find_start(task, &s->steps, &start));
  MQ_TRY(mq_band_copy(task, &s->pool, start.law, &start.law));
  mq_pool_rewind(&task->scratch, mark);
  s->start = start;
  s->solved = true;
  return MQ_OK;
}
