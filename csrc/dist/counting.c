/* The Poisson, binomial and negative binomial laws, whose neighbouring terms have a simple ratio.
 * A tail is the sum of its terms where few matter, and an incomplete beta or gamma integral
 * otherwise; both are positive sums, scaled by one term held as a logarithm. */
#include <math.h>

#include "dist/families.h"
#include "dist/table.h"
#include "numeric/special.h"

typedef enum { POISSON, BINOMIAL, NEGATIVE_BINOMIAL } family;

typedef struct {
  mq_law law;
  family family;
  double count; /* the trials, the successes, or Poisson's mean */
  long double p, q;
  double factor, base, slope; /* P(k + 1) / P(k) = factor (base + slope k) / (k + 1) */
  double mode;
  double rounded_off; /* from the factor, relative to it */
} counting_law;

enum { MAX_TERMS = 4000, FILL_BLOCK = 256 };

static double ratio(const counting_law *c, double k) {
  return c->factor * (c->base + c->slope * k) / (k + 1);
}

static double log_term(const counting_law *c, double k) {
  if (c->family == POISSON) return mq_log_poisson(k, c->count);
  if (c->family == BINOMIAL) return mq_log_binomial(k, c->count - k, c->p, c->q);
  return mq_log_binomial(c->count, k, c->p, c->q) + log(c->count) - log(c->count + k);
}

static double counting_mass(mq_task *task, mq_law *law, double k) {
  (void)task;
  return exp(log_term((counting_law *)law, k));
}

/* P(X > k) or P(X <= k), as the integral of its derivative in the law's parameter. */
static double integrated(const counting_law *c, double k, bool lower) {
  double side;
  if (c->family == POISSON) {
    side = mq_log_gamma_side(k + 1, c->count, lower);
  } else if (c->family == BINOMIAL) {
    side = mq_log_beta_side(k + 1, c->count - k, c->p, c->q, lower) + log((double)c->q);
  } else {
    side = mq_log_beta_side(k + 1, c->count, c->q, c->p, lower);
  }
  return exp(log_term(c, k + 1) + log(k + 1) + side);
}

/* No sum of terms lifts a value this small to the least double. */
static bool vanishes(double log_first) { return log_first < -800; }

static bool is_geometric(const counting_law *c) {
  return c->family == NEGATIVE_BINOMIAL && c->count == 1;
}

static double log_geometric_tail(const counting_law *c, double k) {
  return mq_log_binomial(0, k + 1, c->p, c->q);
}

static double counting_cdf(mq_task *task, mq_law *law, double k) {
  (void)task;
  const counting_law *c = (counting_law *)law;
  if (is_geometric(c)) return -expm1(log_geometric_tail(c, k));
  double log_first = log_term(c, k), term = 1, sum = 1;
  if (vanishes(log_first) && k <= c->mode) return 0;
  for (int i = 1; i <= MAX_TERMS; i++) {
    double fall = i <= k ? 1 / ratio(c, k - i) : 0;
    term *= fall;
    sum += term;
    if (term <= 1e-17 * (1 - fall)) return exp(log_first + log(sum));
  }
  return integrated(c, k, true);
}

static double counting_tail(mq_task *task, mq_law *law, double k) {
  const counting_law *c = (counting_law *)law;
  if (is_geometric(c)) return exp(log_geometric_tail(c, k));
  if (k + 1 < c->mode) return 1 - counting_cdf(task, law, k); /* under half, so nothing cancels */
  if (k > 1e30) return 0;
  double log_first = log_term(c, k + 1), term = 1, sum = 1;
  if (vanishes(log_first)) return 0;
  double least_fall = c->family == NEGATIVE_BINOMIAL ? (double)c->p : 1;
  for (int i = 1; i <= MAX_TERMS && least_fall * MAX_TERMS > 30; i += 2) {
    double first = ratio(c, k + i), second = ratio(c, k + i + 1);
    sum += term * first;
    term *= first * second;
    sum += term;
    double fall = 1 - second < least_fall ? 1 - second : least_fall;
    if (term <= 1e-17 * fall * sum) return exp(log_first + log(sum));
  }
  return integrated(c, k, false);
}

static double counting_excess(mq_task *task, mq_law *law, double k) {
  const counting_law *c = (counting_law *)law;
  double dispersion = law->variance / law->mean;
  double excess = (law->mean - k) * counting_tail(task, law, k) +
                  exp(log_term(c, k + 1) + log((k + 1) * dispersion));
  return excess < 0 ? 0 : excess; /* only where one of the two terms has underflowed */
}

/* Each block starts afresh from its largest term, so that errors do not build up. The factor's
 * rounding is the same in every step and would shift the mean, so it is put back. */
static void counting_fill(mq_task *task, mq_law *law, int64_t first, size_t count, double *out) {
  const counting_law *c = (counting_law *)law;
  for (size_t low = 0; low < count; low += FILL_BLOCK) {
    size_t high = (low + FILL_BLOCK < count ? low + FILL_BLOCK : count) - 1;
    size_t peak = (size_t)fmin(fmax(c->mode - (double)first, (double)low), (double)high);
    double origin = (double)first;
    out[peak] = counting_mass(task, law, origin + (double)peak);
    if (out[peak] == 0) continue;
    for (size_t i = peak; i < high; i++) out[i + 1] = out[i] * ratio(c, origin + (double)i);
    for (size_t i = peak; i-- > low;) out[i] = out[i + 1] * (1 / ratio(c, origin + (double)i));
    for (size_t i = low; i <= high; i++)
      out[i] += out[i] * c->rounded_off * ((double)i - (double)peak);
  }
}

/* From the factorial moments, through Stirling numbers of the second kind. */
static double counting_moment(mq_task *task, mq_law *law, int order) {
  (void)task;
  const counting_law *c = (counting_law *)law;
  long double stirling[MQ_MAX_MOMENT + 1] = {1}, factorial_moment = 1, total = 0;
  for (int n = 1; n <= order; n++) {
    for (int j = n; j > 0; j--) stirling[j] = j * stirling[j] + stirling[j - 1];
    stirling[0] = 0;
  }
  for (int j = 0; j < order; j++) {
    factorial_moment *= law->mean * ((c->base + (long double)c->slope * j) / c->base);
    total += stirling[j + 1] * factorial_moment;
  }
  return (double)total;
}

static const mq_law_kind counting_kind = {
    .mass = counting_mass,
    .tail = counting_tail,
    .cdf = counting_cdf,
    .excess = counting_excess,
    .moment = counting_moment,
    .fill = counting_fill,
};

static mq_law *make(mq_task *task, const char *name, counting_law model, double mean,
                    double variance) {
  if (!(mean <= MQ_MAX_VALUE && variance <= MQ_MAX_VALUE * fmax(mean, 1e-290))) {
    mq_task_record(task, MQ_LIMIT,
                   "the %s law would have mean %g and variance %g, but its mean and its variance "
                   "over mean may be at most %g",
                   name, mean, variance, MQ_MAX_VALUE);
    return NULL;
  }
  counting_law *c = mq_law_new(task, sizeof *c, &counting_kind, name, MQ_INTEGER);
  if (!c) return NULL;
  model.law = c->law;
  *c = model;
  c->law.mean = mean;
  c->law.variance = variance;
  c->mode = fmax(0, floor(mean + 1 - variance / mean));
  if (c->family == BINOMIAL) c->law.max = c->count;
  c->mode = fmin(c->mode, c->law.max);
  return &c->law;
}

static void set_factor(counting_law *model, long double factor) {
  model->factor = (double)factor;
  model->rounded_off = (double)(factor / model->factor - 1);
}

static bool negligible(long double x) { return x < 1e-305L; }

mq_law *mq_law_poisson(mq_task *task, double mean) {
  if (negligible(mean)) return mq_law_constant(task, 0);
  counting_law model = {.family = POISSON, .count = mean, .factor = mean, .base = 1};
  return make(task, "poisson", model, mean, mean);
}

mq_law *mq_law_binomial(mq_task *task, double trials, long double success, long double failure) {
  long double p = success / (success + failure), q = failure / (success + failure);
  if (trials == 0 || negligible(p)) return mq_law_constant(task, 0);
  if (negligible(q)) return mq_law_constant(task, trials);
  counting_law model = {.family = BINOMIAL, .count = trials, .p = p, .q = q, .base = trials};
  set_factor(&model, p / q);
  model.slope = -1;
  return make(task, "binomial", model, (double)(trials * p), (double)(trials * p * q));
}

mq_law *mq_law_negative_binomial(mq_task *task, double successes, long double success,
                                 long double failure) {
  long double p = success / (success + failure), q = failure / (success + failure);
  long double mean = successes * q / p;
  if (negligible(mean)) return mq_law_constant(task, 0);
  counting_law model = {.family = NEGATIVE_BINOMIAL, .count = successes, .p = p, .q = q};
  set_factor(&model, q);
  model.base = successes;
  model.slope = 1;
  const char *name = successes == 1 ? "geometric" : "negative binomial";
  return make(task, name, model, (double)mean, (double)(mean / p));
}

bool mq_law_is_counting(const mq_law *law) { return law->kind == &counting_kind; }

mq_law *mq_law_counting_times(mq_task *task, const mq_law *law, double copies) {
  const counting_law *c = (const counting_law *)law;
  if (c->family == POISSON) return mq_law_poisson(task, c->count * copies);
  if (c->family == BINOMIAL) return mq_law_binomial(task, c->count * copies, c->p, c->q);
  return mq_law_negative_binomial(task, c->count * copies, c->p, c->q);
}

long double mq_law_geometric_ratio(const mq_law *law) {
  const counting_law *c = mq_law_is_counting(law) ? (const counting_law *)law : NULL;
  return c && is_geometric(c) ? c->q : 0;
}
