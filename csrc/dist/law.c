/* The questions that every law answers, with the edge cases settled once for all kinds. */
#include "dist/law.h"

#include <math.h>
#include <string.h>

void *mq_law_new(mq_task *task, size_t size, const mq_law_kind *kind, const char *name,
                 mq_support support) {
  mq_pool pool = mq_pool_new(task);
  mq_law *law = task->status == MQ_OK ? mq_alloc(task, &pool, 1, size) : NULL;
  if (!law) return NULL;
  *law = (mq_law){kind, name, support, 0, INFINITY, NAN, NAN, 0, 1, 1, pool};
  return law;
}

mq_law *mq_law_retain(mq_law *law) {
  if (law) law->references++;
  return law;
}

void mq_law_release(mq_law *law) {
  if (!law || --law->references > 0) return;
  if (law->kind->destroy) law->kind->destroy(law);
  mq_pool_clear(&law->pool);
}

static double checked(mq_task *task, const mq_law *law, double value) {
  if (isnan(value)) {
    mq_task_record(task, MQ_INACCURATE, "the %s law's parameters are too extreme to evaluate",
                   law->name);
  }
  return task->status == MQ_OK ? value : NAN;
}

/* Rounding may carry a sum a few units in the last place past 1. */
static double probability(mq_task *task, const mq_law *law, double value) {
  return checked(task, law, value > 1 ? 1 : value);
}

double mq_law_mass(mq_task *task, mq_law *law, double x) {
  if (!(x >= law->min && x <= law->max) || isinf(x)) return 0;
  if (law->support == MQ_INTEGER && x != floor(x)) return 0;
  double mass = law->kind->mass(task, law, x);
  return law->support == MQ_CONTINUOUS ? checked(task, law, mass) : probability(task, law, mass);
}

double mq_law_filled_mass(mq_task *task, mq_law *law, double k) {
  double mass = 0;
  law->kind->fill(task, law, (int64_t)k, 1, &mass);
  return mass;
}

double mq_law_tail(mq_task *task, mq_law *law, double x) {
  if (x < law->min || x == -INFINITY) return 1;
  if (x >= law->max) return 0;
  return probability(task, law,
                     law->kind->tail(task, law, law->support == MQ_INTEGER ? floor(x) : x));
}

double mq_law_cdf(mq_task *task, mq_law *law, double x) {
  if (x < law->min || x == -INFINITY) return 0;
  double tail = mq_law_tail(task, law, x);
  if (!(tail > 0.5) || !law->kind->cdf) return 1 - tail;
  return probability(task, law,
                     law->kind->cdf(task, law, law->support == MQ_INTEGER ? floor(x) : x));
}

static void summarise(mq_task *task, mq_law *law) {
  if (!isnan(law->mean) && !isnan(law->variance)) return;
  if (law->kind->summarise) law->kind->summarise(task, law);
  if (task->status != MQ_OK) law->mean = law->variance = NAN;
}

double mq_law_mean(mq_task *task, mq_law *law) {
  if (isnan(law->mean)) summarise(task, law);
  return checked(task, law, law->mean);
}

double mq_law_variance(mq_task *task, mq_law *law) {
  summarise(task, law);
  return checked(task, law, law->variance);
}

static double summed_moment(mq_task *task, mq_law *law, int order) {
  mq_points points;
  if (mq_law_points(task, law, 1e-300, &points) != MQ_OK) return NAN;
  long double total = 0;
  for (size_t i = 0; i < points.count; i++) {
    total += points.weights[i] * __builtin_powil(points.values[i], order);
  }
  return (double)total;
}

double mq_law_moment(mq_task *task, mq_law *law, int order) {
  if (order == 0) return 1;
  double mean = mq_law_mean(task, law);
  if (order == 1) return mean;
  if (order == 2) return mq_law_variance(task, law) + mean * mean;
  double moment = law->kind->moment ? law->kind->moment(task, law, order) : NAN;
  if (isnan(moment) && law->support != MQ_CONTINUOUS && task->status == MQ_OK) {
    moment = summed_moment(task, law, order);
  }
  if (isinf(moment)) {
    mq_task_record(task, MQ_LIMIT, "moment %d overflows a double; ask for a lower order", order);
  }
  return checked(task, law, moment);
}

double mq_law_excess(mq_task *task, mq_law *law, double k) {
  if (k >= law->max) return 0;
  if (k < law->min) return mq_law_excess(task, law, law->min) + (law->min - k);
  return checked(task, law, law->kind->excess(task, law, k));
}

mq_status mq_law_fill(mq_task *task, mq_law *law, int64_t first, size_t count, double *out) {
  memset(out, 0, count * sizeof(double));
  double low = fmax((double)first, law->min);
  double high = fmin((double)first + (double)count - 1, law->max);
  if (low > high) return task->status;
  double *start = out + ((int64_t)low - first);
  size_t inside = (size_t)(high - low) + 1;
  if (law->kind->fill) {
    law->kind->fill(task, law, (int64_t)low, inside, start);
    return mq_work(task, 4 * (double)inside);
  }
  for (size_t i = 0; i < inside; i++) {
    start[i] = law->kind->mass(task, law, low + (double)i);
    MQ_TRY(mq_work(task, 20));
  }
  return MQ_OK;
}

mq_status mq_law_fill_tails(mq_task *task, mq_law *law, int64_t first, size_t count, double *out) {
  if (count == 0) return task->status;
  MQ_TRY(mq_law_fill(task, law, first, count, out));
  long double tail = mq_law_tail(task, law, (double)first + (double)count - 1);
  for (size_t i = count; i-- > 0;) {
    double mass = out[i];
    out[i] = (double)tail;
    tail += mass;
  }
  return task->status;
}
