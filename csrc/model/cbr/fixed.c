/* A fixed number of streams. Behind N others of period T, a cell waits for k stages or more with
 * probability N (N - 1) ... (N - k + 1) / T^k. Stirling's series gives that for any k in constant
 * time, in a form whose terms do not cancel. */
#include <math.h>

#include "model/cbr/wait.h"
#include "numeric/special.h"

/* A running product starts afresh this often, before its rounding adds up. */
enum { RUN = 256 };

typedef struct {
  mq_law law;
  double others, slack, period;
} stage_law;

/* log P(K >= k), for k <= others. */
static double log_at_least(const stage_law *s, double k) {
  if (k == 0) return 0;
  double n = s->others, rest = n - k, thinning = k * log1p(s->slack / n);
  if (rest == 0) return -mq_log_poisson(n, n) - n - thinning;
  double log_share = k < rest ? log1p(-k / n) : log(rest / n);
  return mq_stirling_error(n) - mq_stirling_error(rest) - mq_deviance(rest, n, -k) - log_share / 2 -
         thinning;
}

static void stages_fill(mq_task *task, mq_law *law, int64_t first, size_t count, double *out) {
  (void)task;
  const stage_law *s = (stage_law *)law;
  double at_least = 0;
  for (size_t i = 0; i < count; i++) {
    double k = (double)(first + (int64_t)i);
    if (i % RUN == 0) at_least = exp(log_at_least(s, k));
    out[i] = at_least * ((s->slack + k) / s->period);
    at_least *= (s->others - k) / s->period;
  }
}

static double stages_tail(mq_task *task, mq_law *law, double k) {
  (void)task;
  const stage_law *s = (stage_law *)law;
  return k == 0 ? s->others / s->period : exp(log_at_least(s, k + 1));
}

static double stages_cdf(mq_task *task, mq_law *law, double k) {
  (void)task;
  const stage_law *s = (stage_law *)law;
  return k == 0 ? s->slack / s->period : -expm1(log_at_least(s, k + 1));
}

/* Sums P(K > k) and k P(K > k) over k >= first. */
static void sum_tails(mq_task *task, mq_law *law, double first, long double sums[2]) {
  const stage_law *s = (stage_law *)law;
  long double tail = stages_tail(task, law, first);
  sums[0] = sums[1] = 0;
  for (int64_t k = (int64_t)first; tail > 1e-21L * sums[0]; k++) {
    sums[0] += tail;
    sums[1] += tail * (long double)k;
    tail *= ((long double)s->others - (long double)k - 1) / ((long double)s->others + s->slack);
  }
}

static double stages_excess(mq_task *task, mq_law *law, double k) {
  long double sums[2];
  sum_tails(task, law, k, sums);
  return (double)sums[0];
}

static void stages_summarise(mq_task *task, mq_law *law) {
  long double sums[2] = {0, 0};
  if (law->max > 0) sum_tails(task, law, 0, sums);
  law->mean = (double)sums[0];
  law->variance = (double)(2 * sums[1] + sums[0] * (1 - sums[0]));
}

static const mq_law_kind stage_kind = {
    .mass = mq_law_filled_mass,
    .tail = stages_tail,
    .cdf = stages_cdf,
    .excess = stages_excess,
    .summarise = stages_summarise,
    .fill = stages_fill,
};

mq_law *mq_cbr_stages(mq_task *task, double others, double slack) {
  stage_law *s = mq_law_new(task, sizeof *s, &stage_kind, "stages", MQ_INTEGER);
  if (!s) return NULL;
  *s = (stage_law){s->law, others, slack, others + slack};
  s->law.min = slack == 0;
  s->law.max = others;
  return &s->law;
}

mq_law *mq_cbr_wait(mq_task *task, double sources, double slack, mq_cbr_method method) {
  const mq_cbr_streams streams = {sources, slack, (const double[]){1}, 1};
  if (method == MQ_CBR_ASYMPTOTIC) return mq_cbr_asymptotic_wait(task, streams);
  if (method == MQ_CBR_MD1) return mq_cbr_md1_wait(task, streams);
  return mq_cbr_wait_of(task, mq_cbr_stages(task, sources - 1, slack + 1), method);
}
