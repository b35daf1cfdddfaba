/* The exact wait: a sum of K uniform stages. Its moments are positive combinations of K's binomial
 * moments, which are sums over K's tail and cost O(sqrt(sources)) terms. */
#include <math.h>

#include "model/cbr/wait.h"

enum { BLOCK = 256 };

static double staged_measure(mq_task *task, mq_cbr_law *wait, mq_cbr_measure measure, double x) {
  if (x < MQ_CBR_SHORT_WAIT) return mq_cbr_short_wait(task, wait->stages, measure, x);
  if (mq_law_tail(task, wait->stages, x) == 0) return measure == MQ_CBR_CDF;
  return mq_cbr_long_wait(task, wait->stages, measure, x);
}

/* With u(s) a stage's moment generating function, u^K is the sum of (K choose j) (u - 1)^j. */
double mq_cbr_moment_of_stages(const long double *choices, int order) {
  long double series[MQ_MAX_MOMENT + 1] = {1}, total = 0; /* of (u - 1)^j */
  for (int j = 1; j <= order; j++) {
    for (int n = order; n >= 0; n--) {
      long double coefficient = 1;
      series[n] = 0;
      for (int i = 1; i <= n; i++) {
        coefficient /= i + 1;
        series[n] += coefficient * series[n - i];
      }
    }
    total += choices[j] * series[order];
  }
  for (int n = 2; n <= order; n++) total *= n;
  return (double)total;
}

/* E[K choose j] is the sum of P(K > k) (k choose j - 1). Returns this block's part of the last. */
static long double add_choices(long double *choices, int order, int64_t first,
                               const double *tails) {
  long double before = choices[order];
  for (int i = 0; i < BLOCK; i++) {
    long double term = tails[i];
    choices[1] += term;
    for (int j = 2; j <= order; j++) {
      term = term * (long double)(first + i - j + 2) / (j - 1);
      choices[j] += term;
    }
  }
  return choices[order] - before;
}

static double staged_moment(mq_task *task, mq_cbr_law *wait, int order) {
  if (order <= 2) {
    double mean = mq_law_mean(task, wait->stages);
    return order == 1 ? mean / 2 : mean / 12 + mq_law_moment(task, wait->stages, 2) / 4;
  }
  long double choices[MQ_MAX_MOMENT + 1] = {0};
  double tails[BLOCK];
  for (int64_t first = 0;; first += BLOCK) {
    if (mq_law_fill_tails(task, wait->stages, first, BLOCK, tails) != MQ_OK) return NAN;
    if (add_choices(choices, order, first, tails) <= 1e-19L * choices[order]) break;
    mq_work(task, 4.0 * BLOCK * order);
  }
  return mq_cbr_moment_of_stages(choices, order);
}

static const mq_cbr_form staged_form = {staged_measure, staged_moment};

mq_law *mq_cbr_staged_wait(mq_task *task, mq_law *stages) {
  mq_cbr_law *wait = mq_cbr_law_new(task, sizeof *wait, &staged_form, stages);
  if (!wait) return NULL;
  wait->law.max = stages->max;
  wait->law.cut = stages->cut;
  return &wait->law;
}

mq_law *mq_cbr_wait_of(mq_task *task, mq_law *stages, mq_cbr_method method) {
  if (!stages) return NULL;
  bool normal = method == MQ_CBR_NORMAL && stages->max > 0;
  mq_law *wait = normal ? mq_cbr_normal_wait(task, stages) : mq_cbr_staged_wait(task, stages);
  mq_law_release(stages);
  return wait;
}
