/* The law type of every wait, and its quantiles.
 *
 * The cumulative hazard -log(tail) of these laws is close to a power of x, between x and x^2, so
 * the secant method on its logarithm against log x finds a quantile in about seven tails. A bracket
 * guards each step, and the answer is the bracket's safe end. */
#include "model/cbr/wait.h"

#include <math.h>

enum { TRUSTED_STEPS = 12 };

static const double TOLERANCE = 1e-12;

static double measure(mq_task *task, mq_law *law, mq_cbr_measure which, double x) {
  mq_cbr_law *wait = (mq_cbr_law *)law;
  return wait->form->measure(task, wait, which, x);
}

static double wait_density(mq_task *task, mq_law *law, double x) {
  return measure(task, law, MQ_CBR_POINT, x);
}

static double wait_tail(mq_task *task, mq_law *law, double x) {
  return measure(task, law, MQ_CBR_TAIL, x);
}

static double wait_cdf(mq_task *task, mq_law *law, double x) {
  return measure(task, law, MQ_CBR_CDF, x);
}

static double wait_moment(mq_task *task, mq_law *law, int order) {
  mq_cbr_law *wait = (mq_cbr_law *)law;
  return wait->form->moment(task, wait, order);
}

static void wait_summarise(mq_task *task, mq_law *law) {
  law->mean = wait_moment(task, law, 1);
  law->variance = wait_moment(task, law, 2) - law->mean * law->mean;
}

/* The cumulative hazard at x, and whether the tail there is at most eps. */
typedef struct {
  double x, hazard;
  bool reached;
} probe;

static probe probe_at(mq_task *task, mq_law *law, double eps, double x) {
  if (eps > 0.5) {
    double cdf = mq_law_cdf(task, law, x);
    return (probe){x, -log1p(-cdf), cdf >= 1 - eps};
  }
  double tail = mq_law_tail(task, law, x);
  return (probe){x, -log(tail), tail <= eps};
}

/* Where the power law through two probes meets the goal, with hazards counted from `base`. It aims
 * a little past, so that a step that has converged closes the bracket. May be NaN. */
static double secant(probe older, probe newer, double base, double goal) {
  double power = log((newer.hazard - base) / (older.hazard - base)) / log(newer.x / older.x);
  if (older.x == 0) power = 1.25;
  double x = newer.x * pow((goal - base) / (newer.hazard - base), 1 / power);
  return x * (1 + (newer.reached ? -TOLERANCE : TOLERANCE) / 4);
}

static double split(double low, double high) {
  if (low == 0) return high / 4;
  return high > 16 * low ? 4 * low : (low + high) / 2;
}

static double wait_tail_quantile(mq_task *task, mq_law *law, double eps) {
  probe older = probe_at(task, law, eps, 0);
  if (older.reached) return 0;
  double base = older.hazard, goal = -log(eps), low = 0, high = law->max;
  double x = mq_law_mean(task, law) * exp(base) * pow(goal - base, 0.8);
  for (int step = 0; low < high * (1 - TOLERANCE) && high > 1e-300; step++) {
    if (!(x > low && x < high) || (step > TRUSTED_STEPS && step % 2)) {
      x = low == 0 && isinf(high) ? 1 : split(low, high);
    }
    probe newer = probe_at(task, law, eps, x);
    if (task->status != MQ_OK) return NAN;
    *(newer.reached ? &high : &low) = x;
    x = secant(older, newer, base, goal);
    older = newer;
  }
  return high;
}

static void wait_destroy(mq_law *law) { mq_law_release(((mq_cbr_law *)law)->stages); }

static const mq_law_kind wait_kind = {
    .mass = wait_density,
    .tail = wait_tail,
    .cdf = wait_cdf,
    .tail_quantile = wait_tail_quantile,
    .moment = wait_moment,
    .summarise = wait_summarise,
    .destroy = wait_destroy,
};

void *mq_cbr_law_new(mq_task *task, size_t size, const mq_cbr_form *form, mq_law *stages) {
  mq_cbr_law *wait = mq_law_new(task, size, &wait_kind, "wait", MQ_CONTINUOUS);
  if (!wait) return NULL;
  wait->form = form;
  wait->stages = mq_law_retain(stages);
  return wait;
}
