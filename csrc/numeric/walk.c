#include "numeric/walk.h"

#include <math.h>

#include "numeric/kernels.h"

size_t mq_span_first(mq_span span) {
  size_t i = 0;
  while (i + 1 < span.count && span.at[i] == 0) i++;
  return i;
}

size_t mq_span_last(mq_span span) {
  size_t i = span.count - 1;
  while (i > 0 && span.at[i] == 0) i--;
  return i;
}

size_t mq_span_grain(mq_span span, size_t origin, size_t grain) {
  for (size_t i = 0; i < span.count && grain != 1; i++) {
    if (span.at[i] > 0) grain = mq_gcd(i > origin ? i - origin : origin - i, grain);
  }
  return grain;
}

/* A mean in two parts, so that the small difference of two large ones keeps its digits. */
typedef struct {
  long double mode, shift;
} centre;

static centre centre_of(mq_span law) {
  size_t mode = 0;
  for (size_t k = 0; k < law.count; k++) mode = law.at[k] > law.at[mode] ? k : mode;
  long double total = 0, moment = 0;
  for (size_t k = 0; k < law.count; k++) {
    total += law.at[k];
    moment += (long double)((int64_t)k - (int64_t)mode) * law.at[k];
  }
  return (centre){(long double)mode, moment / total};
}

static double mean_of(mq_span law) {
  centre c = centre_of(law);
  return (double)(c.mode + c.shift);
}

double mq_walk_drift(mq_walk walk) {
  centre rise = centre_of(walk.rise), fall = centre_of(walk.fall);
  return (double)((rise.mode - fall.mode) + (rise.shift - fall.shift));
}

/* The logarithm of E[exp(rate (K - mean))], and its derivative in the rate. */
typedef struct {
  double value, slope;
} cumulant;

/* exp(y) - 1 - y */
static double curved_part(double y) {
  if (fabs(y) > 0.25) return expm1(y) - y;
  double sum = 0;
  for (int n = 14; n >= 2; n--) sum = (1 + sum) * y * (1.0 / n);
  return sum * y;
}

/* A sum of positive terms, so that it is accurate however small the rate. */
static cumulant near_cumulant(mq_span law, double mean, double rate) {
  long double curved = 0, slope = 0;
  for (size_t k = 0; k < law.count; k++) {
    if (law.at[k] == 0) continue;
    double distance = (double)k - mean, part = curved_part(rate * distance);
    curved += law.at[k] * part;
    slope += law.at[k] * distance * (part + rate * distance);
  }
  return (cumulant){log1p((double)curved), (double)(slope / (1 + curved))};
}

static cumulant far_cumulant(mq_span law, double mean, double rate) {
  double peak = -INFINITY, total = 0, moment = 0;
  for (size_t k = 0; k < law.count; k++) {
    if (law.at[k] == 0) continue;
    double distance = (double)k - mean, exponent = log(law.at[k]) + rate * distance;
    double shrink = exponent > peak ? exp(peak - exponent) : 1;
    peak = fmax(peak, exponent);
    double weight = exp(exponent - peak);
    total = total * shrink + weight;
    moment = moment * shrink + weight * distance;
  }
  return (cumulant){peak + log(total), moment / total};
}

static cumulant cumulant_of(mq_span law, double mean, double rate) {
  double reach = rate * ((rate > 0 ? (double)law.count : 0) - mean);
  return reach < 600 ? near_cumulant(law, mean, rate) : far_cumulant(law, mean, rate);
}

double mq_walk_decay(mq_task *task, mq_walk walk, double drift) {
  walk.rise.count = mq_span_last(walk.rise) + 1;
  if (walk.rise.count - 1 <= mq_span_first(walk.fall)) return INFINITY;
  if (!(drift < 0)) return 0;
  double rise = mean_of(walk.rise), fall = mean_of(walk.fall);
  double low = 0, high = INFINITY, rate = 1 / (double)walk.rise.count;
  /* Newton's method on the cumulant over the rate, which is nearly linear, within a bracket. */
  for (int i = 0; i < 200; i++) {
    cumulant up = cumulant_of(walk.rise, rise, rate), down = cumulant_of(walk.fall, fall, -rate);
    if (mq_work(task, 40 * (double)(walk.rise.count + walk.fall.count)) != MQ_OK) return NAN;
    double spread = (up.value + down.value) / rate, surplus = drift + spread;
    double next = rate - surplus * rate / (up.slope - down.slope - spread);
    *(surplus > 0 ? &high : &low) = rate;
    if (fabs(next - rate) < 1e-9 * rate) return next; /* the error is now the square of that */
    if (high - low < 1e-15 * low) return rate;
    if (!(next > low && next < fmin(high, 16 * rate))) {
      next = isinf(high) ? 16 * rate : (low + high) / 2;
    }
    rate = next;
  }
  mq_task_record(task, MQ_INACCURATE, "the tail's rate of decay cannot be found for these laws");
  return NAN;
}
