#include "model/slotted/gap.h"

#include <math.h>

static double periods(mq_gap gap) { return (double)gap.length / (double)gap.series.period; }

/* The factor so many periods into the gap; 1 at the heavier end, so that nothing overflows. */
static double factor(mq_gap gap, double period) {
  return exp(-gap.series.decay * (gap.series.decay < 0 ? period - periods(gap) : period));
}

static mq_band last_period(mq_gap gap, mq_band law) {
  return mq_band_slice(law, gap.at - (int64_t)gap.series.period, gap.at);
}

mq_status mq_gap_fill(mq_task *task, mq_gap gap, mq_band law, mq_band *whole) {
  *whole = law;
  if (gap.length == 0) return MQ_OK;
  MQ_TRY(mq_band_zeros(task, law.first, mq_band_end(law) + gap.length, whole));
  mq_band_add(*whole, factor(gap, 0), mq_band_slice(law, law.first, gap.at));
  mq_band repeated = last_period(gap, law);
  int64_t period = (int64_t)gap.series.period;
  for (int64_t n = 1; n * period <= gap.length; n++) {
    mq_band_add(*whole, factor(gap, (double)n), mq_band_shift(repeated, n * period));
    MQ_TRY(mq_work(task, 50 + (double)period));
  }
  mq_band upper = mq_band_slice(law, gap.at, INT64_MAX);
  mq_band_add(*whole, factor(gap, periods(gap)), mq_band_shift(upper, gap.length));
  return MQ_OK;
}

double mq_gap_upper_factor(mq_gap gap, mq_band law) {
  if (gap.length == 0) return 1 / mq_band_sum(law);
  double count = periods(gap), steepness = fabs(gap.series.decay), upper = factor(gap, count);
  double terms = steepness == 0 ? count : expm1(-steepness * count) / expm1(-steepness);
  double largest = fmax(factor(gap, 1), upper);
  return upper / (factor(gap, 0) * mq_band_sum(mq_band_slice(law, law.first, gap.at)) +
                  largest * terms * mq_band_sum(last_period(gap, law)) +
                  upper * mq_band_sum(mq_band_slice(law, gap.at, INT64_MAX)));
}
