/* Quantiles and windows of any law, by searching its tail or its cdf. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "dist/law.h"

/* Without it, rounding would decide ties such as the median of a fair die. */
static const double TIE = 4 * DBL_EPSILON;

/* Looks for the least x with tail(x) <= level (upper) or with cdf(x) >= level. */
typedef struct {
  mq_task *task;
  mq_law *law;
  double level;
  bool upper;
} search;

/* True after a failure, which ends every loop. */
static bool reached(const search *s, double x) {
  if (mq_work(s->task, 2000) != MQ_OK) return true;
  return s->upper ? !(mq_law_tail(s->task, s->law, x) > s->level)
                  : !(mq_law_cdf(s->task, s->law, x) < s->level);
}

/* Doubles, as integers in the same order. The map is its own inverse. */
static int64_t ordered(int64_t bits) { return bits < 0 ? INT64_MIN - bits : bits; }

/* Halving the bit patterns finds any double, and so any atom, in 64 steps. */
static double between(const mq_law *law, double low, double high) {
  if (law->support == MQ_INTEGER) return floor(low / 2 + high / 2);
  int64_t a, b;
  memcpy(&a, &low, sizeof a);
  memcpy(&b, &high, sizeof b);
  a = ordered(a);
  b = ordered(b);
  int64_t bits = ordered(a + (int64_t)(((uint64_t)b - (uint64_t)a) / 2));
  double middle;
  memcpy(&middle, &bits, sizeof middle);
  return middle;
}

static double bisect(const search *s, double low, double high) {
  for (;;) {
    double middle = between(s->law, low, high);
    if (!(middle > low && middle < high)) return high;
    if (s->law->support == MQ_CONTINUOUS && high - low < 1e-14 * fabs(high)) return high;
    *(reached(s, middle) ? &high : &low) = middle;
  }
}

static double find(const search *s) {
  mq_law *law = s->law;
  if (law->support != MQ_CONTINUOUS) mq_law_variance(s->task, law); /* cheap, and a good guide */
  double start = isnan(law->mean) ? law->min : law->mean;
  double step = law->variance > 0 ? sqrt(law->variance) : 1;
  if (law->support == MQ_INTEGER) {
    start = floor(start);
    step = ceil(step);
  }
  double low = fmin(fmax(start, law->min), law->max), high = low;
  bool downwards = reached(s, low);
  do {
    if (s->task->status != MQ_OK) return NAN;
    if (downwards ? low <= law->min : high >= law->max) return downwards ? law->min : law->max;
    if (downwards) {
      high = low;
      low = fmax(low - step, law->min);
    } else {
      low = high;
      high = fmin(high + step, law->max);
    }
    step *= 2;
  } while (reached(s, downwards ? low : high) == downwards);
  double found = bisect(s, low, high);
  return s->task->status == MQ_OK ? found : NAN;
}

double mq_law_window_end(mq_task *task, mq_law *law, double eps) {
  if (law->kind->tail_quantile) return law->kind->tail_quantile(task, law, eps);
  return find(&(search){task, law, eps, true});
}

static double lower_quantile(mq_task *task, mq_law *law, double p) {
  return find(&(search){task, law, p, false});
}

static bool resolves(mq_task *task, const mq_law *law, double level) {
  double deepest = fmax(1e9 * law->cut, 1e-300);
  if (level >= deepest * (1 - 1e-9)) return true;
  mq_task_record(task, MQ_INACCURATE,
                 "a probability of %g lies deeper in the tail than this law is known; ask for %.0e "
                 "or more",
                 level, deepest);
  return false;
}

double mq_law_tail_quantile(mq_task *task, mq_law *law, double eps) {
  if (eps >= 1) return law->min;
  if (eps <= 0) return law->max;
  if (!resolves(task, law, eps)) return NAN;
  bool tied = law->support != MQ_CONTINUOUS && eps < 1 - 1e-9;
  return mq_law_window_end(task, law, tied ? eps * (1 + TIE) : eps);
}

double mq_law_quantile(mq_task *task, mq_law *law, double p) {
  bool discrete = law->support != MQ_CONTINUOUS;
  if (p <= 0) return law->min;
  if (p >= 1) return law->max;
  if (p >= 0.5) return mq_law_tail_quantile(task, law, 1 - p + (discrete ? DBL_EPSILON / 4 : 0));
  if (!resolves(task, law, p)) return NAN;
  return lower_quantile(task, law, discrete ? p * (1 - TIE) : p);
}

mq_window mq_law_window(mq_task *task, mq_law *law, double omitted) {
  omitted = fmax(omitted, DBL_MIN);
  return (mq_window){lower_quantile(task, law, omitted), mq_law_window_end(task, law, omitted)};
}
