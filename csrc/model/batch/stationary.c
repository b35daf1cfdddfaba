/* The stationary occupancy that a batch meets.
 *
 * Between the buffer's ends the occupancy is a random walk. A finite buffer's law is made of the
 * walks that start at the two ends (interval.c), or at a refusal (whole.c), and costs buffer times
 * the laws' width. An unlimited buffer's is the walk's maximum (numeric/ladder.c, or excursion.c).
 * Nothing is ever subtracted, so every probability keeps its relative accuracy, however small. */
#include <float.h>
#include <math.h>

#include "dist/table.h"
#include "model/batch/interval.h"
#include "model/batch/steps.h"
#include "model/batch/tables.h"
#include "numeric/excursion.h"
#include "numeric/kernels.h"
#include "numeric/ladder.h"

static const double MAX_OPERATIONS = 2e11, MAX_ZONE = 60000;

/* The table less its last entry, if that only stands for the rest of the tail. */
static mq_span without_lump(mq_span table, double max) {
  if ((double)table.count - 1 < max) table.count--;
  return table;
}

/* Rounding of the inputs shifts the drift, and that tells once for each step across `levels`.
 * Each level rounds too, until the tail is a plain series. */
static double rounding_error(mq_task *task, const mq_batch_model *m, double levels) {
  double mean = fmax(mq_law_mean(task, m->size), m->servers * mq_law_mean(task, m->gap));
  return 1e-13 + DBL_EPSILON * fmin(levels, 1e5) +
         5e-16 * levels * fmin(1, 2 * mean / mq_batch_step_variance(task, m));
}

/* Keeps every grain-th entry. One at `beyond` or further stands for all values that large. */
static mq_status coarsen(mq_task *task, mq_span *law, size_t grain, size_t beyond) {
  size_t last = mq_span_last(*law), count = (mq_min_size(last, beyond) + grain - 1) / grain + 1;
  if (grain == 1 && last <= beyond) {
    law->count = count;
    return MQ_OK;
  }
  double *coarse = mq_vector(task, count);
  if (!coarse) return mq_failure(task);
  for (size_t k = 0; k <= last; k++)
    coarse[mq_min_size((k + grain - 1) / grain, count - 1)] += law->at[k];
  *law = (mq_span){coarse, count};
  return MQ_OK;
}

/* The lattice that the queue, starting empty, never leaves. */
static size_t grain_of(const mq_batch_model *m, mq_walk walk) {
  size_t levels = (size_t)m->buffer + 1, grain = m->policy == MQ_PARTIAL ? levels - 1 : 0;
  mq_span laws[] = {without_lump(walk.rise, m->size->max),
                    without_lump(walk.fall, m->servers * m->gap->max)};
  for (int i = 0; i < 2; i++) {
    grain = mq_span_grain((mq_span){laws[i].at, mq_min_size(laws[i].count, levels)}, 0, grain);
  }
  return grain > 0 ? grain : 1;
}

/* The levels that are solved for: elsewhere every probability underflows. */
typedef struct {
  size_t grain, first, count;
} level_range;

static level_range levels_to_solve(mq_task *task, const mq_batch_model *m, const mq_batch_tables *t,
                                   double *decay) {
  size_t grain = grain_of(m, t->walk), all = (size_t)m->buffer / grain + 1;
  double margin = 2 * (double)t->walk.rise.count;
  *decay = t->decay;
  bool overloaded = t->decay == 0 && m->buffer > MQ_SMALL_BUFFER;
  if (overloaded) {
    *decay = mq_walk_decay(task, (mq_walk){t->walk.fall, t->walk.rise}, -mq_walk_drift(t->walk));
    margin += 2 * (double)t->walk.fall.count;
  }
  double needed = (MQ_UNDERFLOW_EXPONENT / *decay + margin) / (double)grain + 1;
  size_t count = needed < (double)all ? (size_t)needed : all;
  return (level_range){grain, overloaded ? all - count : 0, count};
}

static mq_status check_work(mq_task *task, const mq_batch_model *m, mq_walk walk, size_t levels) {
  double sizes = (double)walk.rise.count, gaps = (double)walk.fall.count;
  if (m->policy == MQ_WHOLE && sizes > MAX_ZONE) {
    return mq_fail(
        task, MQ_LIMIT,
        "muxq.batch: size reaches %.0f units, and with policy 'whole' the limit is %.0f; "
        "count in coarser units",
        sizes, MAX_ZONE);
  }
  if ((double)levels * (3 * sizes + gaps) <= MAX_OPERATIONS) return MQ_OK;
  return mq_fail(
      task, MQ_LIMIT,
      "muxq.batch: a buffer of %.0f, with sizes up to %.0f and gaps up to %.0f, passes the "
      "limit of %g on buffer * (3 sizes + gaps); count in coarser units",
      m->buffer, sizes, gaps, MAX_OPERATIONS);
}

/* Units that every batch brings and every gap takes away only lower the ceiling. */
static void drop_common_part(mq_walk *walk, size_t *levels, double **visits) {
  size_t common = mq_min_size(mq_span_first(walk->rise), mq_span_first(walk->fall));
  common = mq_min_size(common, *levels - 1);
  walk->rise = (mq_span){walk->rise.at + common, walk->rise.count - common};
  walk->fall = (mq_span){walk->fall.at + common, walk->fall.count - common};
  *levels -= common;
  *visits += common;
}

static mq_status find_visits(mq_task *task, const mq_batch_model *m, mq_walk walk, size_t levels,
                             double *visits) {
  if (m->policy == MQ_PARTIAL) drop_common_part(&walk, &levels, &visits);
  MQ_TRY(check_work(task, m, walk, levels));
  mq_interval interval;
  MQ_TRY(mq_interval_build(task, walk, levels, &interval));
  if (m->policy == MQ_WHOLE) return mq_interval_whole(task, &interval, walk.rise, visits);
  /* The walk crosses the buffer as often upwards as downwards. */
  double up = interval.bottom_up, down = interval.stages[levels - 1].top_down;
  mq_launch launch = {up > 0 ? down / (up + down) : 1, up > 0 ? up / (up + down) : 0, visits};
  return mq_interval_visits(task, &interval, levels, &launch, 1);
}

static mq_status solve_finite(mq_task *task, mq_batch *queue, const mq_batch_tables *t,
                              mq_table *table) {
  const mq_batch_model *m = &queue->model;
  double decay;
  level_range range = levels_to_solve(task, m, t, &decay);
  queue->error = rounding_error(task, m, fmin(m->buffer, 70 / decay));
  table->count = (range.first + range.count - 1) * range.grain + 1;
  double *masses = mq_vector(task, table->count), *visits = mq_vector(task, range.count);
  if (!masses || !visits) return mq_failure(task);
  mq_mark mark = mq_pool_mark(&task->scratch);
  mq_walk walk = t->walk;
  MQ_TRY(coarsen(task, &walk.rise, range.grain, range.count * range.grain));
  MQ_TRY(coarsen(task, &walk.fall, range.grain, range.count * range.grain));
  MQ_TRY(find_visits(task, m, walk, range.count, visits));
  mq_pool_rewind(&task->scratch, mark);
  double total = mq_sum(visits, range.count);
  for (size_t depth = 0; depth < range.count; depth++) {
    masses[table->count - 1 - depth * range.grain] = visits[depth] / total;
  }
  table->weights = masses;
  return MQ_OK;
}

static mq_status by_ladder(mq_task *task, mq_walk walk, double decay, mq_table *table) {
  mq_ladder ladder;
  mq_maximum maximum;
  MQ_TRY(mq_ladder_heights(task, walk, decay, &ladder));
  MQ_TRY(mq_ladder_maximum(task, &ladder, &maximum));
  if ((double)maximum.weights.count * (double)ladder.grain > 2 * MQ_MAX_ENTRIES) {
    return mq_fail(task, MQ_LIMIT,
                   "muxq.batch: every step is a multiple of %zu; count in that unit", ladder.grain);
  }
  table->count = maximum.weights.count * ladder.grain;
  double *masses = mq_vector(task, table->count);
  if (!masses) return mq_failure(task);
  for (size_t k = 0; k < maximum.weights.count; k++)
    masses[k * ladder.grain] = maximum.weights.at[k];
  table->weights = masses;
  table->period = maximum.geometric ? ladder.grain : 0;
  table->decay = ladder.decay * (double)ladder.grain;
  return MQ_OK;
}

static mq_status solve_unlimited(mq_task *task, mq_batch *queue, const mq_batch_tables *t,
                                 mq_table *table) {
  queue->error = rounding_error(task, &queue->model, 70 / t->decay);
  if (!(queue->error <= 1e-6)) {
    return mq_fail(task, MQ_INACCURATE,
                   "muxq.batch: the load is %.17g, so near 1 that rounding decides the tail; lower "
                   "the load, or give a buffer",
                   queue->load);
  }
  /* The lump is negligible once tilted, and might lie off the lattice. */
  const mq_batch_model *m = &queue->model;
  mq_walk walk = {t->walk.rise, without_lump(t->walk.fall, m->servers * m->gap->max)};
  if (!mq_excursion_pays(walk, t->decay)) return by_ladder(task, walk, t->decay, table);
  mq_excursion excursion;
  MQ_TRY(mq_excursion_follow(task, walk, t->decay, &excursion));
  queue->error += excursion.error;
  table->weights = excursion.weights;
  table->count = excursion.count;
  table->cut += MQ_EXCURSION_CUT;
  return MQ_OK;
}

static mq_status check_load(mq_task *task, mq_batch *queue) {
  const mq_batch_model *m = &queue->model;
  double gap = mq_law_mean(task, m->gap);
  if (gap == 0) {
    return mq_fail(task, MQ_INVALID,
                   "muxq.batch: interarrival is always 0, so no slot ever passes; give it a "
                   "positive mean");
  }
  queue->load = mq_law_mean(task, m->size) / (m->servers * gap);
  if (isfinite(m->buffer) || queue->load < 1 - 4 * DBL_EPSILON) return task->status;
  return mq_fail(task, MQ_UNSTABLE,
                 "muxq.batch: the load is %.10g, so an unlimited buffer grows without bound; keep "
                 "the mean size under %.10g, or give a buffer",
                 queue->load, m->servers * gap);
}

mq_status mq_batch_solve(mq_task *task, const mq_batch_model *model, mq_batch *queue) {
  static const double certain = 1;
  queue->model = *model;
  mq_law_retain(model->gap);
  mq_law_retain(model->size);
  MQ_TRY(check_load(task, queue));
  mq_batch_tables t = {.decay = 0};
  MQ_TRY(mq_batch_choose_tables(task, queue, &t));
  mq_span sizes;
  MQ_TRY(mq_batch_measured_sizes(task, model, &t, &sizes));
  queue->size_reach = sizes.count - 1;
  queue->error = rounding_error(task, model, 0);
  mq_table table = {"occupancy at arrival", 0, &certain, 1, 0, 0, model->size->cut + t.cut};
  /* Otherwise every gap empties the queue, which starts empty. */
  if (mq_span_last(t.walk.rise) > mq_span_first(t.walk.fall)) {
    MQ_TRY((isinf(model->buffer) ? solve_unlimited : solve_finite)(task, queue, &t, &table));
  }
  queue->error += mq_convolution_error(sizes.count + t.walk.fall.count);
  queue->at_arrival = mq_batch_result(task, model, &table, model->servers * model->gap->min);
  if (!queue->at_arrival) return mq_failure(task);
  return mq_batch_admission(task, model, sizes, (mq_span){table.weights, table.count},
                            &queue->admission);
}

void mq_batch_release(mq_batch *queue) {
  mq_law *laws[] = {queue->model.gap, queue->model.size, queue->at_arrival,
                    queue->occupancy, queue->delay,      queue->batch_delay};
  for (size_t i = 0; i < sizeof laws / sizeof laws[0]; i++) mq_law_release(laws[i]);
}
