/* The uniform law on consecutive integers. */
#include <math.h>

#include "dist/families.h"

static double width(const mq_law *law) { return law->max - law->min + 1; }

static double uniform_mass(mq_task *task, mq_law *law, double k) {
  (void)task, (void)k;
  return 1 / width(law);
}

static double uniform_tail(mq_task *task, mq_law *law, double k) {
  (void)task;
  return (law->max - k) / width(law);
}

static double uniform_cdf(mq_task *task, mq_law *law, double k) {
  (void)task;
  return (k - law->min + 1) / width(law);
}

static double uniform_excess(mq_task *task, mq_law *law, double k) {
  return uniform_tail(task, law, k) * (law->max - k + 1) / 2;
}

/* The midpoint rule with its first correction. NaN leaves a narrow law to be summed. */
static double uniform_moment(mq_task *task, mq_law *law, int order) {
  (void)task;
  if (width(law) < 1e6) return NAN;
  long double low = law->min - 0.5L, high = law->max + 0.5L;
  long double integral = (powl(high, order + 1) - powl(low, order + 1)) / (order + 1);
  long double correction = order * (powl(high, order - 1) - powl(low, order - 1)) / 24;
  return (double)((integral - correction) / width(law));
}

static const mq_law_kind uniform_kind = {
    .mass = uniform_mass,
    .tail = uniform_tail,
    .cdf = uniform_cdf,
    .excess = uniform_excess,
    .moment = uniform_moment,
};

mq_law *mq_law_uniform(mq_task *task, double min, double max) {
  mq_law *law = mq_law_new(task, sizeof *law, &uniform_kind, "uniform", MQ_INTEGER);
  if (!law) return NULL;
  law->min = min;
  law->max = max;
  law->mean = (min + max) / 2;
  law->variance = (max - min) * (max - min + 2) / 12;
  return law;
}
