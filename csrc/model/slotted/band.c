#include "model/slotted/band.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "numeric/convolve.h"

mq_band mq_band_slice(mq_band band, int64_t first, int64_t end) {
  first = mq_most(first, band.first);
  end = mq_least(end, mq_band_end(band));
  if (first >= end) return (mq_band){first, 0, band.at, band.memory};
  return (mq_band){first, (size_t)(end - first), band.at + (first - band.first), band.memory};
}

mq_band mq_band_trim(mq_band band, double negligible) {
  size_t low = 0, high = band.count;
  for (double left = negligible; low < high && band.at[low] <= left; low++) left -= band.at[low];
  for (double left = negligible; low < high && band.at[high - 1] <= left; high--) {
    left -= band.at[high - 1];
  }
  return mq_band_slice(band, band.first + (int64_t)low, band.first + (int64_t)high);
}

mq_band mq_band_clamp(mq_band band, int64_t low, int64_t high) {
  if (band.count == 0) return band;
  int64_t end = mq_band_end(band);
  if (end <= low || band.first > high) {
    band.at[0] = mq_band_sum(band);
    return (mq_band){end <= low ? low : high, 1, band.at, band.memory};
  }
  mq_band inside = mq_band_slice(band, low, high + 1);
  if (band.first < low) inside.at[0] += mq_band_sum(mq_band_slice(band, band.first, low));
  if (end > high + 1)
    inside.at[inside.count - 1] += mq_band_sum(mq_band_slice(band, high + 1, end));
  return inside;
}

void mq_band_add(mq_band sum, double factor, mq_band band) {
  band = mq_band_slice(band, sum.first, mq_band_end(sum));
  if (band.count > 0) mq_axpy(sum.at + (band.first - sum.first), factor, band.at, band.count);
}

void mq_band_add_clamped(mq_band sum, mq_band band) {
  mq_band_add(sum, 1, band);
  if (band.first < sum.first) sum.at[0] += mq_band_sum(mq_band_slice(band, band.first, sum.first));
  if (mq_band_end(band) <= mq_band_end(sum)) return;
  sum.at[sum.count - 1] += mq_band_sum(mq_band_slice(band, mq_band_end(sum), INT64_MAX));
}

mq_band mq_band_coarsen(mq_band band, int64_t grain) {
  if (grain == 1 || band.count == 0) return band;
  mq_band coarse = {(band.first + grain - 1) / grain, 0, band.at, band.memory};
  for (int64_t top = coarse.first * grain; top - grain + 1 < mq_band_end(band); top += grain) {
    coarse.at[coarse.count++] = mq_band_sum(mq_band_slice(band, top - grain + 1, top + 1));
  }
  return coarse;
}

void mq_band_normalise(mq_band band) { mq_scale(band.at, 1 / mq_band_sum(band), band.count); }

int64_t mq_band_divisor(mq_band band, int64_t divisor) {
  for (size_t i = 0; i < band.count && divisor != 1; i++) {
    if (band.at[i] == 0) continue;
    divisor = (int64_t)mq_gcd((uint64_t)llabs(band.first + (int64_t)i), (uint64_t)divisor);
  }
  return divisor;
}

mq_status mq_band_copy(mq_task *task, mq_pool *pool, mq_band band, mq_band *copy) {
  double *at = mq_reserve(task, pool, band.count, sizeof *at);
  if (!at) return mq_failure(task);
  if (band.count > 0) memcpy(at, band.at, band.count * sizeof *at);
  *copy = (mq_band){band.first, band.count, at, at};
  return MQ_OK;
}

mq_status mq_band_zeros(mq_task *task, int64_t first, int64_t end, mq_band *band) {
  int64_t count = mq_most(end - first, 0);
  if (count > MQ_MAX_ENTRIES) {
    return mq_fail(task, MQ_LIMIT,
                   "muxq.slotted: a law spreads over %.3g values, but the limit is %d; count "
                   "pattern, arrivals and buffer in larger units",
                   (double)count, MQ_MAX_ENTRIES);
  }
  double *at = mq_vector(task, (size_t)count);
  if (!at) return mq_failure(task);
  *band = (mq_band){first, (size_t)count, at, at};
  return MQ_OK;
}

mq_status mq_band_point(mq_task *task, int64_t value, mq_band *band) {
  MQ_TRY(mq_band_zeros(task, value, value + 1, band));
  band->at[0] = 1;
  return MQ_OK;
}

mq_status mq_band_of_law(mq_task *task, mq_law *law, int64_t high, double negligible,
                         mq_band *band) {
  mq_window window = mq_law_window(task, law, negligible);
  if (task->status != MQ_OK) return mq_failure(task);
  if (window.low >= (double)high) return mq_band_point(task, high, band);
  int64_t last = window.high < (double)high ? (int64_t)window.high : high;
  MQ_TRY(mq_band_zeros(task, (int64_t)window.low, last + 1, band));
  MQ_TRY(mq_law_fill(task, law, band->first, band->count, band->at));
  if (last == high) band->at[band->count - 1] += mq_law_tail(task, law, (double)high);
  *band = mq_band_trim(*band, 0);
  return task->status;
}

mq_status mq_band_convolve_within(mq_task *task, mq_band a, mq_band b, int64_t first, int64_t end,
                                  mq_band *sum) {
  int64_t origin = a.first + b.first;
  first = mq_most(first, origin);
  end = a.count > 0 && b.count > 0 ? mq_least(end, mq_band_end(a) + mq_band_end(b) - 1) : first;
  MQ_TRY(mq_band_zeros(task, first, end, sum));
  if (sum->count == 0) return MQ_OK;
  return mq_convolve_range(task, sum->at, (size_t)(first - origin), sum->count,
                           (mq_span){a.at, a.count}, (mq_span){b.at, b.count});
}

mq_status mq_band_convolve(mq_task *task, mq_band a, mq_band b, mq_band *sum) {
  return mq_band_convolve_within(task, a, b, INT64_MIN, INT64_MAX, sum);
}

mq_status mq_band_combine(mq_task *task, mq_band a, mq_band b, int64_t high, double negligible,
                          mq_band *sum) {
  MQ_TRY(mq_band_convolve(task, a, b, sum));
  *sum = mq_band_trim(mq_band_clamp(*sum, INT64_MIN, high), negligible);
  return MQ_OK;
}

mq_status mq_band_continue(mq_task *task, mq_band band, mq_geometric series, int64_t end,
                           mq_band *longer) {
  MQ_TRY(mq_band_zeros(task, band.first, end, longer));
  size_t known = mq_min_size(band.count, longer->count);
  memcpy(longer->at, band.at, known * sizeof(double));
  if (series.period > 0) mq_geometric_continue(series, longer->at, known, longer->count);
  return MQ_OK;
}

bool mq_band_is_geometric(mq_band band, mq_geometric series) {
  for (size_t start = series.period, n = 1; start < band.count; start += series.period, n++) {
    double factor = exp(-series.decay * (double)n);
    for (size_t i = 0; i < mq_min_size(series.period, band.count - start); i++) {
      double expected = band.at[i] * factor;
      if (!(fabs(band.at[start + i] - expected) <= 1e-11 * expected)) return false;
    }
  }
  return true;
}

double mq_convolution_cost(double a, double b) {
  const double transform = 6000, handling = 60, call = 5000;
  return fmin(a * b, transform * (a + b)) + handling * (a + b) + call;
}
