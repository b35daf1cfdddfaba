/* A discrete law as a list of its atoms. */
#include <math.h>
#include <stdlib.h>

#include "dist/law.h"
#include "numeric/kernels.h"

mq_status mq_points_reserve(mq_task *task, double count, mq_points *points) {
  *points = (mq_points){NULL, NULL, 0};
  if (task->status != MQ_OK) return mq_failure(task);
  if (!(count <= MQ_MAX_ENTRIES)) {
    return mq_fail(task, MQ_LIMIT,
                   "the law spreads over %.3g values, and at most %d can be tabulated; "
                   "count in coarser units",
                   count, MQ_MAX_ENTRIES);
  }
  points->values = mq_reserve(task, &task->scratch, 2 * (size_t)count, sizeof(double));
  if (!points->values) return mq_failure(task);
  points->count = (size_t)count;
  points->weights = points->values + points->count;
  return MQ_OK;
}

typedef struct {
  double value, weight;
} atom;

static int by_value_then_weight(const void *left, const void *right) {
  const atom *a = left, *b = right;
  if (a->value != b->value) return a->value < b->value ? -1 : 1;
  return (a->weight > b->weight) - (a->weight < b->weight);
}

static mq_status sort(mq_task *task, mq_points *points) {
  size_t ordered = 1;
  while (ordered < points->count && points->values[ordered - 1] <= points->values[ordered]) {
    ordered++;
  }
  if (ordered >= points->count) return MQ_OK;
  atom *atoms = mq_reserve(task, &task->scratch, points->count, sizeof(atom));
  if (!atoms) return mq_failure(task);
  for (size_t i = 0; i < points->count; i++) {
    atoms[i] = (atom){points->values[i], points->weights[i]};
  }
  qsort(atoms, points->count, sizeof(atom), by_value_then_weight);
  for (size_t i = 0; i < points->count; i++) {
    points->values[i] = atoms[i].value;
    points->weights[i] = atoms[i].weight;
  }
  mq_pool_give_back(&task->scratch, atoms);
  return mq_work(task, 100 * (double)points->count);
}

mq_status mq_points_tidy(mq_task *task, mq_points *points) {
  MQ_TRY(sort(task, points));
  size_t kept = 0;
  for (size_t i = 0; i < points->count;) {
    double value = points->values[i];
    long double weight = points->weights[i++];
    while (i < points->count && points->values[i] == value) weight += points->weights[i++];
    if (weight == 0) continue;
    points->values[kept] = value;
    points->weights[kept++] = (double)weight;
  }
  points->count = kept;
  return MQ_OK;
}

double mq_points_grain(const mq_points *points, double origin) {
  uint64_t grain = 0;
  for (size_t i = 0; i < points->count && grain != 1; i++) {
    grain = mq_gcd((uint64_t)fabs(points->values[i] - origin), grain);
  }
  return grain > 0 ? (double)grain : 1;
}

mq_status mq_law_points(mq_task *task, mq_law *law, double omitted, mq_points *points) {
  if (law->support == MQ_CONTINUOUS) {
    return mq_fail(task, MQ_INVALID, "the %s law is continuous, so it has no table; use pdf or cdf",
                   law->name);
  }
  if (law->kind->points) return law->kind->points(task, law, omitted, points);
  mq_window window = mq_law_window(task, law, omitted);
  MQ_TRY(mq_points_reserve(task, window.high - window.low + 1, points));
  MQ_TRY(mq_law_fill(task, law, (int64_t)window.low, points->count, points->weights));
  for (size_t i = 0; i < points->count; i++) points->values[i] = window.low + (double)i;
  return mq_points_tidy(task, points);
}
