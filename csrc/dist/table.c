/* A law on consecutive integers, which may go on as a periodic geometric series. */
#include "dist/table.h"

#include <math.h>

#include "dist/cumulative.h"

typedef struct {
  mq_law law;
  double first;
  mq_cumulative sums;
  size_t period;
  double decay;
  double beyond; /* the weight of the continuation */
  double total;
} table_law;

/* Moves a value past the table back by whole periods, into an index and a factor. */
typedef struct {
  size_t index;
  double log_factor;
} place;

static place locate(const table_law *t, double k) {
  double index = k - t->first, count = (double)t->sums.count, period = (double)t->period;
  if (index < count) return (place){(size_t)index, 0};
  if (t->period == 0) return (place){t->sums.count - 1, -INFINITY};
  double rest = fmod(index - count, period), periods = (index - count - rest) / period + 1;
  return (place){t->sums.count - t->period + (size_t)rest, -periods * t->decay};
}

static double share(const table_law *t, double weight, place at) {
  return at.log_factor == 0 ? weight / t->total : weight / t->total * exp(at.log_factor);
}

static double table_mass(mq_task *task, mq_law *law, double k) {
  (void)task;
  const table_law *t = (table_law *)law;
  if (k < t->first) return 0;
  place at = locate(t, k);
  return share(t, t->sums.weights[at.index], at);
}

static double table_tail(mq_task *task, mq_law *law, double k) {
  (void)task;
  const table_law *t = (table_law *)law;
  if (k < t->first) return 1;
  place at = locate(t, k);
  return share(t, mq_sum_from(&t->sums, at.index + 1) + t->beyond, at);
}

static double table_cdf(mq_task *task, mq_law *law, double k) {
  (void)task;
  const table_law *t = (table_law *)law;
  if (k < t->first) return 0;
  place at = locate(t, k);
  double repeated = mq_sum_from(&t->sums, at.index + 1) + t->beyond;
  return (mq_sum_before(&t->sums, at.index + 1) - repeated * expm1(at.log_factor)) / t->total;
}

/* series[m] = the sum over q >= 1 of (q period)^m exp(-q decay). */
static void geometric_moments(const table_law *t, int order, long double *series) {
  long double odds = 1 / expm1l(t->decay), period = (long double)t->period;
  for (int m = 0; m <= order; m++) {
    long double sum = __builtin_powil(period, m), choose = 1;
    for (int j = 0; j < m; j++) {
      sum += choose * series[j] * __builtin_powil(period, m - j);
      choose = choose * (m - j) / (j + 1);
    }
    series[m] = odds * sum;
  }
}

/* The sum of weight * (index - centre)^order over the indices from `start` on. */
static long double moment_about(const table_law *t, size_t start, long double centre, int order) {
  long double total = 0, series[MQ_MAX_MOMENT + 1];
  for (size_t i = start; i < t->sums.count; i++) {
    long double distance = (long double)(int64_t)i - centre;
    long double power = order == 1   ? distance
                        : order == 2 ? distance * distance
                                     : __builtin_powil(distance, order);
    total += t->sums.weights[i] * power;
  }
  if (t->period > 0) geometric_moments(t, order, series);
  for (size_t i = t->sums.count - t->period; i < t->sums.count; i++) {
    long double sum = 0, choose = 1;
    for (int j = 0; j <= order; j++) {
      sum += choose * series[j] * __builtin_powil((long double)i - centre, order - j);
      choose = choose * (order - j) / (j + 1);
    }
    total += t->sums.weights[i] * sum;
  }
  return total;
}

static void table_summarise(mq_task *task, mq_law *law) {
  (void)task;
  const table_law *t = (table_law *)law;
  /* Measured from the heaviest entry, so that a tiny variance survives the mean's rounding. */
  size_t mode = 0;
  for (size_t i = 0; i < t->sums.count; i++) {
    if (t->sums.weights[i] > t->sums.weights[mode]) mode = i;
  }
  long double offset = moment_about(t, 0, (long double)mode, 1) / t->total;
  law->mean = (double)(t->first + (long double)mode + offset);
  law->variance = (double)(moment_about(t, 0, (long double)mode + offset, 2) / t->total);
}

static double table_moment(mq_task *task, mq_law *law, int order) {
  (void)task;
  const table_law *t = (table_law *)law;
  return (double)(moment_about(t, 0, -t->first, order) / t->total);
}

static double table_excess(mq_task *task, mq_law *law, double k) {
  const table_law *t = (table_law *)law;
  if (k < t->first) return table_excess(task, law, t->first) + (t->first - k);
  place at = locate(t, k);
  return share(t, (double)moment_about(t, at.index, (long double)at.index, 1), at);
}

static void table_fill(mq_task *task, mq_law *law, int64_t first, size_t count, double *out) {
  for (size_t i = 0; i < count; i++) out[i] = table_mass(task, law, (double)first + (double)i);
}

static const mq_law_kind table_kind = {
    .mass = table_mass,
    .tail = table_tail,
    .cdf = table_cdf,
    .excess = table_excess,
    .moment = table_moment,
    .summarise = table_summarise,
    .fill = table_fill,
};

/* Drops zeros at both ends, and a continuation that has no weight. */
static mq_table trimmed(mq_table table) {
  size_t end = table.count;
  while (end > 1 && table.weights[end - 1] == 0) end--;
  if (end + table.period <= table.count || table.decay > 745) table.period = 0;
  if (table.period == 0) table.count = end;
  while (table.count > 1 && table.count > table.period && table.weights[0] == 0) {
    table.weights++;
    table.first++;
    table.count--;
  }
  return table;
}

static mq_status build(mq_task *task, table_law *t, mq_table table) {
  MQ_TRY(mq_cumulative_build(task, &t->law.pool, table.weights, table.count, &t->sums));
  t->first = t->law.min = (double)table.first;
  for (size_t i = 0; table.weights[i] == 0; i++) t->law.min++;
  t->law.max = table.period > 0 ? INFINITY : t->first + (double)table.count - 1;
  t->law.cut = table.cut;
  t->period = table.period;
  t->decay = table.decay;
  if (t->period > 0) t->beyond = mq_sum_from(&t->sums, table.count - t->period) / expm1(t->decay);
  t->total = mq_sum_from(&t->sums, 0) + t->beyond;
  if (t->beyond >= 0 && isfinite(t->total)) return MQ_OK;
  return mq_fail(task, MQ_INACCURATE, "the %s law's tail does not decay; lower the load",
                 table.name);
}

mq_law *mq_law_table(mq_task *task, const mq_table *table) {
  table_law *t = mq_law_new(task, sizeof *t, &table_kind, table->name, MQ_INTEGER);
  if (!t) return NULL;
  if (build(task, t, trimmed(*table)) == MQ_OK) {
    if (table->period > 0 && table->decay > 745) t->law.max = INFINITY;
    return &t->law;
  }
  mq_law_release(&t->law);
  return NULL;
}

mq_table mq_law_as_table(const mq_law *law) {
  if (law->kind != &table_kind) return (mq_table){.name = law->name};
  const table_law *t = (const table_law *)law;
  return (mq_table){law->name, (int64_t)t->first, t->sums.weights, t->sums.count,
                    t->period, t->decay,          law->cut};
}
