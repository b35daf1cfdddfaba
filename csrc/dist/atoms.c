/* A law on listed values, which may lie far apart or be real. */
#include <math.h>
#include <string.h>

#include "dist/cumulative.h"
#include "dist/table.h"

typedef struct {
  mq_law law;
  const double *values;
  size_t count;
  mq_cumulative sums; /* without weights, each value weighs 1 */
  double total;
  mq_pool adopted;
} atom_law;

/* How many values are at most x. */
static size_t rank(const atom_law *a, double x) {
  size_t low = 0, high = a->count;
  while (low < high) {
    size_t middle = (low + high) / 2;
    if (a->values[middle] <= x) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

static double weight(const atom_law *a, size_t i) {
  return a->sums.weights ? a->sums.weights[i] : 1;
}

static double atoms_mass(mq_task *task, mq_law *law, double x) {
  (void)task;
  const atom_law *a = (atom_law *)law;
  size_t end = rank(a, x);
  if (end == 0 || a->values[end - 1] != x) return 0;
  if (a->sums.weights) return weight(a, end - 1) / a->total;
  double below = x == 0 ? -0x1p-1022 : nextafter(x, -INFINITY);
  return (double)(end - rank(a, below)) / a->total;
}

static double tail_from(const atom_law *a, size_t index) {
  return (a->sums.weights ? mq_sum_from(&a->sums, index) : (double)(a->count - index)) / a->total;
}

static double atoms_tail(mq_task *task, mq_law *law, double x) {
  (void)task;
  return tail_from((atom_law *)law, rank((atom_law *)law, x));
}

static double atoms_cdf(mq_task *task, mq_law *law, double x) {
  (void)task;
  const atom_law *a = (atom_law *)law;
  size_t end = rank(a, x);
  return (a->sums.weights ? mq_sum_before(&a->sums, end) : (double)end) / a->total;
}

static double atoms_tail_quantile(mq_task *task, mq_law *law, double eps) {
  (void)task;
  const atom_law *a = (atom_law *)law;
  size_t low = 0, high = a->count - 1;
  while (low < high) {
    size_t middle = (low + high) / 2;
    if (tail_from(a, middle + 1) <= eps) {
      high = middle;
    } else {
      low = middle + 1;
    }
  }
  return a->values[low];
}

static long double moment_about(const atom_law *a, size_t start, long double centre, int order) {
  long double total = 0;
  for (size_t i = start; i < a->count; i++) {
    total += weight(a, i) * __builtin_powil(a->values[i] - centre, order);
  }
  return total / a->total;
}

static void atoms_summarise(mq_task *task, mq_law *law) {
  const atom_law *a = (atom_law *)law;
  double median = atoms_tail_quantile(task, law, 0.5);
  long double mean = median + moment_about(a, 0, median, 1);
  law->mean = (double)mean;
  law->variance = (double)moment_about(a, 0, mean, 2);
}

static double atoms_moment(mq_task *task, mq_law *law, int order) {
  (void)task;
  return (double)moment_about((atom_law *)law, 0, 0, order);
}

static double atoms_excess(mq_task *task, mq_law *law, double k) {
  (void)task;
  return (double)moment_about((atom_law *)law, rank((atom_law *)law, k), k, 1);
}

static void atoms_fill(mq_task *task, mq_law *law, int64_t first, size_t count, double *out) {
  (void)task;
  const atom_law *a = (atom_law *)law;
  size_t end = rank(a, (double)first + (double)count - 1);
  for (size_t i = rank(a, (double)first - 1); i < end; i++) {
    out[(int64_t)a->values[i] - first] += weight(a, i);
  }
  for (size_t i = 0; i < count; i++) out[i] /= a->total;
}

static mq_status atoms_points(mq_task *task, mq_law *law, double omitted, mq_points *points) {
  (void)omitted;
  const atom_law *a = (atom_law *)law;
  MQ_TRY(mq_points_reserve(task, (double)a->count, points));
  memcpy(points->values, a->values, a->count * sizeof(double));
  for (size_t i = 0; i < a->count; i++) points->weights[i] = weight(a, i);
  MQ_TRY(mq_points_tidy(task, points));
  for (size_t i = 0; i < points->count; i++) points->weights[i] /= a->total;
  return MQ_OK;
}

static void atoms_destroy(mq_law *law) { mq_pool_clear(&((atom_law *)law)->adopted); }

static const mq_law_kind atom_kind = {
    .mass = atoms_mass,
    .tail = atoms_tail,
    .cdf = atoms_cdf,
    .excess = atoms_excess,
    .tail_quantile = atoms_tail_quantile,
    .moment = atoms_moment,
    .summarise = atoms_summarise,
    .fill = atoms_fill,
    .points = atoms_points,
    .destroy = atoms_destroy,
};

static mq_law *finish(atom_law *a, const double *values, size_t count, double total) {
  a->values = values;
  a->count = count;
  a->total = total;
  a->law.min = values[0];
  a->law.max = values[count - 1];
  return &a->law;
}

mq_law *mq_law_atoms(mq_task *task, const char *name, mq_support support, const mq_points *points) {
  atom_law *a = mq_law_new(task, sizeof *a, &atom_kind, name, support);
  if (!a) return NULL;
  double *values = mq_reserve(task, &a->law.pool, points->count, sizeof(double));
  if (!values ||
      mq_cumulative_build(task, &a->law.pool, points->weights, points->count, &a->sums) != MQ_OK) {
    mq_law_release(&a->law);
    return NULL;
  }
  memcpy(values, points->values, points->count * sizeof(double));
  return finish(a, values, points->count, mq_sum_from(&a->sums, 0));
}

mq_law *mq_law_sorted_sample(mq_task *task, const char *name, mq_support support,
                             const double *values, size_t count, mq_pool *pool) {
  atom_law *a = mq_law_new(task, sizeof *a, &atom_kind, name, support);
  if (!a) return NULL;
  a->adopted = *pool;
  pool->newest = NULL;
  return finish(a, values, count, (double)count);
}

mq_law *mq_law_constant(mq_task *task, double value) {
  double one = 1;
  mq_support support = value == floor(value) ? MQ_INTEGER : MQ_ATOMIC;
  return mq_law_atoms(task, "deterministic", support, &(mq_points){&value, &one, 1});
}
