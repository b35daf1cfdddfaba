/* The central-limit method: a sum of k uniform stages is taken to be normal, with mean k / 2 and
 * variance k / 12, and what falls below 0 is counted as no wait. Only the O(sqrt x) counts whose
 * normal law reaches x without underflow are summed, and every term is positive. */
#include <math.h>

#include "model/cbr/wait.h"

enum { BLOCK = 256 };

static const double ROOT_TWO_PI = 2.5066282746310005, UNDERFLOW_SCORE = 38;

static double normal_measure_of(mq_cbr_measure measure, double stages, double x) {
  double deviation = sqrt(stages / 12), score = (x - stages / 2) / deviation;
  if (measure == MQ_CBR_POINT) return exp(-score * score / 2) / (ROOT_TWO_PI * deviation);
  return erfc((measure == MQ_CBR_TAIL ? score : -score) * M_SQRT1_2) / 2;
}

static double normal_measure(mq_task *task, mq_cbr_law *wait, mq_cbr_measure measure, double x) {
  double half_reach = UNDERFLOW_SCORE * UNDERFLOW_SCORE / 6;
  double reach = sqrt(half_reach * (half_reach + 4 * x));
  double first = fmax(1, floor(2 * x + half_reach - reach)), last = 2 * x + half_reach + reach;
  if (isinf(last) || mq_law_tail(task, wait->stages, first - 1) == 0) return measure == MQ_CBR_CDF;
  double masses[BLOCK], sum = measure == MQ_CBR_CDF ? mq_law_cdf(task, wait->stages, first - 1) : 0;
  int64_t k = (int64_t)first;
  for (; (double)k <= fmin(last, wait->stages->max); k += BLOCK) {
    if (mq_law_fill(task, wait->stages, k, BLOCK, masses) != MQ_OK) return NAN;
    for (int i = 0; i < BLOCK; i++) {
      if (masses[i] > 0) sum += masses[i] * normal_measure_of(measure, (double)(k + i), x);
    }
    mq_work(task, 50 * BLOCK);
  }
  return measure == MQ_CBR_TAIL ? sum + mq_law_tail(task, wait->stages, (double)k - 1) : sum;
}

/* A moment of the positive part of the normal law of so many stages. */
static long double positive_moment(double stages, int order) {
  long double mean = stages / 2, variance = stages / 12;
  long double lower = normal_measure_of(MQ_CBR_TAIL, stages, 0);
  long double moment = mean * lower + variance * normal_measure_of(MQ_CBR_POINT, stages, 0);
  for (int n = 2; n <= order; n++) {
    long double higher = mean * moment + (n - 1) * variance * lower;
    lower = moment;
    moment = higher;
  }
  return moment;
}

static double normal_moment(mq_task *task, mq_cbr_law *wait, int order) {
  double masses[BLOCK];
  long double total = 0, before = -1;
  for (int64_t k = 1; total - before > 1e-19L * total; k += BLOCK) {
    if (mq_law_fill(task, wait->stages, k, BLOCK, masses) != MQ_OK) return NAN;
    before = total;
    for (int i = 0; i < BLOCK; i++) total += masses[i] * positive_moment((double)(k + i), order);
    mq_work(task, (100.0 + 4 * order) * BLOCK);
  }
  return (double)total;
}

static const mq_cbr_form normal_form = {normal_measure, normal_moment};

mq_law *mq_cbr_normal_wait(mq_task *task, mq_law *stages) {
  return mq_cbr_law_new(task, sizeof(mq_cbr_law), &normal_form, stages);
}
