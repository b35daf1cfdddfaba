#include "model/slotted/closure.h"

#include <math.h>

#include "numeric/excursion.h"
#include "numeric/ladder.h"

/* The kernel must reach down to 0. */
static mq_status walk_of(mq_task *task, mq_band kernel, bool mirrored, mq_walk *walk) {
  mq_band offset;
  MQ_TRY(mq_band_zeros(task, kernel.first, 1, &offset));
  offset.at[offset.count - 1] = 1;
  mq_span rise = {kernel.at, kernel.count}, fall = {offset.at, offset.count};
  *walk = mirrored ? (mq_walk){fall, rise} : (mq_walk){rise, fall};
  return MQ_OK;
}

mq_status mq_kernel_series(mq_task *task, mq_band kernel, mq_geometric *series) {
  *series = (mq_geometric){0, 0};
  if (kernel.first >= 0 || mq_band_end(kernel) <= 1) return MQ_OK;
  mq_walk walk;
  MQ_TRY(walk_of(task, kernel, false, &walk));
  double drift = mq_walk_drift(walk);
  double rate = drift > 0 ? -mq_walk_decay(task, (mq_walk){walk.fall, walk.rise}, -drift)
                          : mq_walk_decay(task, walk, drift);
  int64_t period = mq_band_divisor(kernel, 0);
  *series = (mq_geometric){(size_t)period, rate * (double)period};
  return task->status;
}

mq_status mq_kernel_excursion(mq_task *task, mq_band kernel, mq_band *law, double *error) {
  mq_geometric series;
  MQ_TRY(mq_kernel_series(task, kernel, &series));
  if (series.period == 0 || !(series.decay > 0)) return MQ_OK;
  mq_walk walk;
  MQ_TRY(walk_of(task, kernel, false, &walk));
  double decay = series.decay / (double)series.period;
  if (!mq_excursion_pays(walk, decay)) return MQ_OK;
  mq_excursion excursion;
  MQ_TRY(mq_excursion_follow(task, walk, decay, &excursion));
  *law = (mq_band){0, excursion.count, excursion.weights, NULL};
  *error = excursion.error;
  mq_band_normalise(*law);
  return MQ_OK;
}

/* x[k] += the sum of back(-l) x[k - l] over l > 0, for k from `from` on. */
static mq_status renew(mq_task *task, mq_band x, size_t from, mq_band back) {
  for (size_t k = from; k < x.count; k++) {
    size_t terms = mq_min_size(k, back.count);
    x.at[k] += mq_dot(x.at + k - terms, back.at + back.count - terms, terms);
    MQ_TRY(mq_work(task, (double)terms + 20));
  }
  return MQ_OK;
}

static void reverse(mq_band band) {
  for (size_t i = 0; i < band.count / 2; i++) {
    double held = band.at[i];
    band.at[i] = band.at[band.count - 1 - i];
    band.at[band.count - 1 - i] = held;
  }
}

mq_status mq_closure_minima(mq_task *task, const mq_closure *closure, size_t count,
                            mq_band *minima) {
  MQ_TRY(mq_band_zeros(task, -(int64_t)count, 1, minima));
  minima->at[0] = 1;
  MQ_TRY(renew(task, *minima, 1, closure->fall));
  reverse(*minima);
  return MQ_OK;
}

/* The mirrored walk drifts upwards as it is, so it needs no tilt. */
static mq_status find_fall(mq_task *task, mq_band kernel, mq_band *fall) {
  mq_walk mirrored;
  mq_ladder ladder;
  MQ_TRY(walk_of(task, kernel, true, &mirrored));
  MQ_TRY(mq_ladder_heights(task, mirrored, 0, &ladder));
  MQ_TRY(mq_band_zeros(task, -(int64_t)(ladder.tilted.count * ladder.grain), 0, fall));
  for (size_t j = 0; j < ladder.tilted.count; j++) {
    fall->at[fall->count - (j + 1) * ladder.grain] = ladder.tilted.at[j];
  }
  mq_band_normalise(*fall);
  return MQ_OK;
}

/* Read backwards, a path that stays below its start until one last rise is a chain of minima.
 * Tilted by the series, the rises sum to the chance of not returning to the start first. */
static mq_status find_rise(mq_task *task, mq_band kernel, mq_closure *closure) {
  mq_band minima, *rise = &closure->rise;
  MQ_TRY(mq_closure_minima(task, closure, (size_t)mq_band_end(kernel), &minima));
  MQ_TRY(mq_band_convolve_within(task, kernel, minima, 1, INT64_MAX, rise));
  double rate = closure->series.decay / (double)closure->series.period;
  long double leaving = 0;
  for (size_t i = 0; i < rise->count; i++) {
    double half = exp(rate * (double)(i + 1) / 2); /* the whole may overflow */
    leaving += rise->at[i] * half * half;
  }
  closure->visits = (double)(1 / leaving);
  mq_scale(rise->at, closure->visits, rise->count);
  reverse(*rise);
  rise->first = -(int64_t)rise->count;
  return MQ_OK;
}

static mq_status only_fall(mq_task *task, mq_band kernel, mq_closure *closure) {
  MQ_TRY(mq_band_zeros(task, kernel.first, 0, &closure->fall));
  closure->visits = 1 / mq_band_sum(mq_band_slice(kernel, kernel.first, 0));
  mq_band_add(closure->fall, closure->visits, kernel);
  return MQ_OK;
}

mq_status mq_closure_new(mq_task *task, mq_band kernel, int64_t border, mq_closure *closure) {
  *closure = (mq_closure){.border = border};
  MQ_TRY(mq_kernel_series(task, kernel, &closure->series));
  if (kernel.first >= 0 || (closure->series.period > 0 && !(closure->series.decay > 0))) {
    return mq_fail(task, MQ_INACCURATE,
                   "muxq.slotted: the load cannot be told from 1; lower it, or give a buffer");
  }
  if (closure->series.period == 0) return only_fall(task, kernel, closure);
  MQ_TRY(find_fall(task, kernel, &closure->fall));
  return find_rise(task, kernel, closure);
}

/* Splits a law into where it first lands below the border, and its running minima until then. */
static mq_status descend(mq_task *task, const mq_closure *closure, mq_band minima, mq_band law,
                         mq_band *lower, mq_band *upper) {
  int64_t border = closure->border;
  MQ_TRY(mq_band_convolve_within(task, mq_band_slice(law, border, INT64_MAX), minima, border,
                                 INT64_MAX, upper));
  MQ_TRY(mq_band_zeros(task, mq_most(0, mq_least(law.first, border + closure->fall.first)), border,
                       lower));
  mq_band landing;
  MQ_TRY(mq_band_convolve_within(task, *upper, closure->fall, 0, border, &landing));
  mq_band_add(*lower, 1, landing);
  mq_band_add(*lower, 1, law);
  mq_band_drop(task, landing);
  return MQ_OK;
}

mq_status mq_closure_fold(mq_task *task, const mq_closure *closure, mq_band minima, mq_band *law) {
  mq_band before = *law, upper;
  MQ_TRY(descend(task, closure, minima, before, law, &upper));
  mq_band_drop(task, upper);
  mq_band_drop(task, before);
  return MQ_OK;
}

/* Each entry is a fixed positive combination of those in the window before it. So once a whole
 * window is geometric, or negligible, all that follows is too. */
static bool settled(const mq_closure *closure, mq_band window, double negligible,
                    mq_geometric *series) {
  mq_geometric expected = closure->series;
  *series = (mq_geometric){0, 0};
  if (expected.period == 0) return true;
  double rest = mq_band_sum(window) / -expm1(-expected.decay / (double)expected.period);
  if (rest <= negligible) return true;
  if (!mq_band_is_geometric(window, expected)) return false;
  *series = expected;
  return true;
}

static mq_status climb(mq_task *task, const mq_closure *closure, const mq_steps *steps,
                       mq_band *upper, mq_geometric *series) {
  int64_t width = (int64_t)(closure->rise.count + closure->series.period);
  mq_scale(upper->at, closure->visits, upper->count);
  MQ_TRY(renew(task, *upper, 0, closure->rise));
  for (bool done = false; !done;) {
    mq_band known = *upper;
    int64_t end = mq_band_end(known) + mq_most(width, (int64_t)known.count / 4);
    double count = (double)(end - known.first);
    MQ_TRY(mq_steps_afford(task, steps, 2 * count * (double)width, 2 * count));
    MQ_TRY(mq_band_continue(task, known, (mq_geometric){0, 0}, end, upper));
    mq_band_drop(task, known);
    MQ_TRY(renew(task, *upper, known.count, closure->rise));
    done = settled(closure, mq_band_slice(*upper, end - width, end), steps->negligible, series);
  }
  if (series->period > 0) upper->count -= closure->rise.count;
  return MQ_OK;
}

mq_status mq_closure_complete(mq_task *task, const mq_closure *closure, const mq_steps *steps,
                              mq_band *law, mq_geometric *series) {
  mq_band minima, lower, upper;
  size_t height = (size_t)mq_most(mq_band_end(*law) - closure->border, 0);
  MQ_TRY(mq_closure_minima(task, closure, height, &minima));
  MQ_TRY(descend(task, closure, minima, *law, &lower, &upper));
  upper.first = closure->border;
  MQ_TRY(climb(task, closure, steps, &upper, series));
  MQ_TRY(mq_band_zeros(task, lower.first, mq_band_end(upper), law));
  mq_band_add(*law, 1, lower);
  mq_band_add(*law, 1, upper);
  double total = mq_band_sum(*law) + mq_geometric_rest(*series, law->at, law->count);
  mq_scale(law->at, 1 / total, law->count);
  return MQ_OK;
}
