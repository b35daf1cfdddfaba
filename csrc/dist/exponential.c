/* The exponential law. */
#include <math.h>

#include "dist/families.h"

static double exponential_density(mq_task *task, mq_law *law, double x) {
  (void)task;
  return exp(-x / law->mean - log(law->mean));
}

static double exponential_tail(mq_task *task, mq_law *law, double x) {
  (void)task;
  return exp(-x / law->mean);
}

static double exponential_cdf(mq_task *task, mq_law *law, double x) {
  (void)task;
  return -expm1(-x / law->mean);
}

static double exponential_tail_quantile(mq_task *task, mq_law *law, double eps) {
  (void)task;
  return -law->mean * log(eps);
}

static double exponential_moment(mq_task *task, mq_law *law, int order) {
  (void)task;
  long double moment = 1;
  for (int i = 1; i <= order; i++) moment *= (long double)i * law->mean;
  return (double)moment;
}

static const mq_law_kind exponential_kind = {
    .mass = exponential_density,
    .tail = exponential_tail,
    .cdf = exponential_cdf,
    .tail_quantile = exponential_tail_quantile,
    .moment = exponential_moment,
};

mq_law *mq_law_exponential(mq_task *task, double mean) {
  mq_law *law = mq_law_new(task, sizeof *law, &exponential_kind, "exponential", MQ_CONTINUOUS);
  if (!law) return NULL;
  law->mean = mean;
  law->variance = mean * mean;
  return law;
}

bool mq_law_is_exponential(const mq_law *law) { return law->kind == &exponential_kind; }
