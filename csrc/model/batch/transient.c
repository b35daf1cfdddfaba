/* The paper's recursion: two convolutions a batch, each of which keeps relative accuracy. */
#include "model/batch/transient.h"

#include <math.h>

#include "model/batch/steps.h"
#include "numeric/kernels.h"

static const double MAX_STORED = 2e8;

/* To underflow where that is cheap, and otherwise far past the promise. */
static double reach_of(mq_task *task, mq_law *law, double ceiling, double *cut) {
  double reach = mq_batch_reach(task, law, 1e-70, ceiling);
  *cut += law->cut;
  if (reach >= fmin(ceiling, law->max)) return reach;
  if (reach < 2000) return mq_batch_reach(task, law, 1e-305, ceiling);
  *cut += 1e-70;
  return reach;
}

static mq_status store(mq_task *task, mq_transient *run, size_t index, mq_span masses, double cut,
                       double max) {
  mq_table table = {"occupancy at arrival", 0, masses.at, masses.count, 0, 0, cut};
  mq_law *law = run->steps[index].at_arrival = mq_law_table(task, &table);
  if (!law) return mq_failure(task);
  if (mq_law_mass(task, law, law->max) < 1e-60) law->max = fmax(law->max, max);
  run->entries += (double)mq_law_as_table(law).count;
  if (run->entries <= MAX_STORED) return MQ_OK;
  return mq_fail(
      task, MQ_LIMIT,
      "muxq.batch_transient: steps is %zu, but the laws of the first %zu batches already "
      "hold the limit of %g probabilities; take fewer steps, or count in coarser units",
      run->count, index + 1, MAX_STORED);
}

mq_status mq_transient_start(mq_task *task, mq_transient *run, size_t count, mq_law *initial,
                             double buffer) {
  static const double certain = 1;
  run->pool = mq_pool_new(task);
  run->steps = mq_alloc(task, &run->pool, count, sizeof *run->steps);
  if (!run->steps) return mq_failure(task);
  run->count = count;
  if (!initial) return store(task, run, 0, (mq_span){&certain, 1}, 0, 0);
  if (initial->max > buffer) {
    return mq_fail(task, MQ_INVALID,
                   "muxq.batch_transient: initial reaches %g, but buffer is %.0f; use "
                   "initial:clamp(0, %.0f)",
                   initial->max, buffer, buffer);
  }
  double cut = 0;
  mq_span masses;
  MQ_TRY(mq_batch_tabulate(task, initial, 1, reach_of(task, initial, buffer, &cut), &masses));
  return store(task, run, 0, masses, cut, initial->max);
}

static mq_status serve(mq_task *task, const mq_batch_model *m, mq_span after, double *cut,
                       mq_span *before) {
  double slots = reach_of(task, m->gap, ceil((double)after.count / m->servers), cut);
  mq_span drains;
  MQ_TRY(mq_batch_tabulate(task, m->gap, m->servers, fmin(slots * m->servers, (double)after.count),
                           &drains));
  double *masses = mq_vector(task, after.count);
  if (!masses) return mq_failure(task);
  MQ_TRY(mq_batch_drain(task, after, drains, masses));
  long double enough = 0, emptied = 0;
  for (size_t level = drains.count; level-- > 0;) {
    enough += drains.at[level];
    if (level < after.count) emptied += after.at[level] * enough;
  }
  masses[0] = (double)emptied;
  *before = (mq_span){masses, after.count};
  return MQ_OK;
}

mq_status mq_transient_advance(mq_task *task, mq_transient *run, size_t index,
                               const mq_batch_model *model) {
  mq_transient_step *step = &run->steps[index];
  mq_table table = mq_law_as_table(step->at_arrival);
  double cut = table.cut;
  mq_span before, sizes, after;
  MQ_TRY(mq_batch_tabulate(task, step->at_arrival, 1, (double)table.first + (double)table.count - 1,
                           &before));
  MQ_TRY(mq_batch_tabulate(task, model->size, 1,
                           reach_of(task, model->size, model->buffer + 1, &cut), &sizes));
  MQ_TRY(mq_batch_admission(task, model, sizes, before, &step->admission));
  if (index + 1 == run->count) return MQ_OK;
  MQ_TRY(mq_batch_admit(task, model, sizes, before, &after));
  MQ_TRY(serve(task, model, after, &cut, &before));
  double fullest = fmin(step->at_arrival->max + model->size->max, model->buffer);
  return store(task, run, index + 1, before, cut, fullest - model->servers * model->gap->min);
}

void mq_transient_release(mq_transient *run) {
  for (size_t i = 0; i < run->count; i++) mq_law_release(run->steps[i].at_arrival);
  mq_pool_clear(&run->pool);
}
