#include "model/batch/tables.h"

#include <math.h>

#include "dist/algebra.h"
#include "dist/families.h"
#include "model/batch/steps.h"

#define EARLY 1e-22
#define OMITTED 1e-50
static const double WIDE_LAW = 2000;

/* Whether the tail falls evenly, with no far bump from a rare size. */
static bool is_smooth(mq_law *law) {
  double factor, offset, rate;
  mq_law *inner = mq_law_unwrap(law, &factor, &offset), *size = mq_law_batch_size(inner, &rate);
  return size ? is_smooth(size) : mq_law_is_counting(inner);
}

/* Where the queue drains, a smooth tail matters only beside the bulk. */
static bool may_cut_early(mq_task *task, const mq_batch *queue, mq_law *law) {
  return is_smooth(law) && queue->load < 1 &&
         mq_batch_reach(task, law, EARLY, queue->model.buffer + 1) > WIDE_LAW;
}

/* In overload only a long gap makes room for a whole batch, so go deep while that is cheap. */
static double gaps_needed(mq_task *task, const mq_batch *queue, mq_batch_tables *t) {
  const mq_batch_model *m = &queue->model;
  double ceiling = ceil((m->buffer + 1) / m->servers);
  double omitted = may_cut_early(task, queue, m->gap) ? EARLY : OMITTED;
  double needed = mq_batch_reach(task, m->gap, omitted, ceiling);
  if (queue->load < 1 || needed >= fmin(ceiling, m->gap->max)) return needed;
  if (needed < WIDE_LAW / 4) return mq_batch_reach(task, m->gap, 1e-305, ceiling);
  t->cut = OMITTED;
  return needed;
}

/* Rounding moves a mean in proportion to its size, and a table's drift in proportion to its spread.
 */
static double drift_of(mq_task *task, const mq_batch_model *m, mq_walk walk, bool complete) {
  double size = mq_law_mean(task, m->size), service = m->servers * mq_law_mean(task, m->gap);
  bool spread_out = 10 * mq_batch_step_variance(task, m) > size;
  return complete && spread_out ? size - service : mq_walk_drift(walk);
}

/* Gaps that would drain more than the queue can ever hold are all alike. */
static mq_status tabulate_gaps(mq_task *task, const mq_batch_model *m, double needed,
                               mq_batch_tables *t) {
  double full = fmin(m->buffer + 1, m->servers * needed), sizes = (double)t->walk.rise.count;
  double reach = fmin(full, 4 * sizes + 4096);
  for (;;) {
    double ceiling = reach < full ? reach : m->buffer + 1;
    MQ_TRY(mq_batch_tabulate_cut(task, m->gap, m->servers, reach, ceiling, &t->walk.fall));
    if (m->buffer <= MQ_SMALL_BUFFER) return MQ_OK;
    bool complete = reach == full && isinf(m->buffer);
    t->decay = mq_walk_decay(task, t->walk, drift_of(task, m, t->walk, complete));
    if (reach == full || !(t->decay * (reach - 2 * sizes) < MQ_UNDERFLOW_EXPONENT))
      return task->status;
    reach = fmin(full, 8 * reach);
  }
}

/* Rare large sizes may be how the queue most likely gets long: weigh them by the decay. */
static bool sizes_suffice(mq_task *task, const mq_batch_model *m, const mq_batch_tables *t) {
  double reach = (double)t->walk.rise.count - 1;
  if (reach >= fmin(m->buffer + 1, m->size->max)) return true;
  double mean = mq_law_mean(task, m->size), least = log(mq_batch_activity(task, m->size)) - 42;
  /* An uneven tail may hold a far size that alone overflows the buffer, so look at all of it. */
  bool uneven = isfinite(m->buffer) && !is_smooth(m->size);
  for (double beyond; (beyond = mq_law_tail(task, m->size, reach - 1)) > 0;) {
    if (!(log(beyond) + t->decay * (reach - mean) < least)) return false;
    if (!uneven || reach > m->buffer) break;
    reach = fmin(ceil(1.05 * reach), m->buffer + 1);
  }
  return true;
}

mq_status mq_batch_choose_tables(mq_task *task, const mq_batch *queue, mq_batch_tables *t) {
  static const double depths[] = {EARLY, 1e-32, OMITTED, 1e-100, 1e-200, 1e-305};
  const mq_batch_model *m = &queue->model;
  double gaps = gaps_needed(task, queue, t);
  for (size_t i = may_cut_early(task, queue, m->size) ? 0 : 2; i < 6; i++) {
    double reach = mq_batch_reach(task, m->size, depths[i], m->buffer + 1);
    MQ_TRY(mq_batch_tabulate_cut(task, m->size, 1, reach, m->buffer + 1, &t->walk.rise));
    MQ_TRY(tabulate_gaps(task, m, gaps, t));
    if (sizes_suffice(task, m, t)) break;
    /* With no loss to find, the promise needs no more. */
    if (isinf(m->buffer) && depths[i] <= OMITTED && reach > WIDE_LAW) {
      t->cut = depths[i];
      break;
    }
  }
  return task->status;
}

mq_status mq_batch_measured_sizes(mq_task *task, const mq_batch_model *m, const mq_batch_tables *t,
                                  mq_span *sizes) {
  *sizes = t->walk.rise;
  double known = (double)sizes->count - 1;
  if (known >= fmin(m->buffer + 1, m->size->max)) return MQ_OK;
  double reach = mq_batch_reach(task, m->size, 1e-42, m->buffer + 1);
  return mq_batch_tabulate_cut(task, m->size, 1, fmax(reach, known), m->buffer + 1, sizes);
}
