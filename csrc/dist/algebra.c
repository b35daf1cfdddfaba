/* Sums and clamps of laws on integers. They are tabulated at once, down to underflow where that
 * is cheap, and always far past the 1e-30 that is promised. */
#include "dist/algebra.h"

#include <math.h>

#include "dist/families.h"
#include "dist/table.h"
#include "numeric/convolve.h"
#include "numeric/kernels.h"

static const double DEEP = 1e-305, SHALLOW = 1e-60, CHEAP_WIDTH = 200000;

/* How much of each tail to leave out, when only values in [low, high] matter. */
static double affordable_depth(mq_task *task, mq_law *law, double low, double high) {
  if (law->kind->points && law->nodes == 1) return DEEP;
  mq_window window = mq_law_window(task, law, SHALLOW);
  return 5 * (fmin(window.high, high) - fmax(window.low, low)) < CHEAP_WIDTH ? DEEP : SHALLOW;
}

static double extent(const mq_points *points) {
  return points->values[points->count - 1] - points->values[0];
}

static mq_span on_lattice(mq_task *task, const mq_points *points, double grain) {
  size_t count = (size_t)(extent(points) / grain) + 1;
  double *weights = mq_vector(task, count);
  for (size_t i = 0; weights && i < points->count; i++) {
    weights[(size_t)((points->values[i] - points->values[0]) / grain)] = points->weights[i];
  }
  return (mq_span){weights, count};
}

static mq_law *add_on_lattice(mq_task *task, const mq_points *a, const mq_points *b, double grain) {
  mq_points sum;
  if (mq_points_reserve(task, (extent(a) + extent(b)) / grain + 1, &sum) != MQ_OK) return NULL;
  mq_span left = on_lattice(task, a, grain), right = on_lattice(task, b, grain);
  double first = a->values[0] + b->values[0];
  for (size_t i = 0; i < sum.count; i++) sum.weights[i] = 0;
  if (task->status != MQ_OK || mq_convolve(task, sum.weights, left, right) != MQ_OK) return NULL;
  if (grain == 1) {
    mq_table table = {"sum", (int64_t)first, sum.weights, sum.count, 0, 0, 0};
    return mq_law_table(task, &table);
  }
  for (size_t i = 0; i < sum.count; i++) sum.values[i] = first + grain * (double)i;
  return mq_points_tidy(task, &sum) == MQ_OK ? mq_law_atoms(task, "sum", MQ_INTEGER, &sum) : NULL;
}

static mq_law *add_in_pairs(mq_task *task, const mq_points *a, const mq_points *b) {
  mq_points sum;
  if (mq_points_reserve(task, (double)a->count * (double)b->count, &sum) != MQ_OK) return NULL;
  for (size_t i = 0; i < sum.count; i++) {
    sum.values[i] = a->values[i / b->count] + b->values[i % b->count];
    sum.weights[i] = a->weights[i / b->count] * b->weights[i % b->count];
  }
  return mq_points_tidy(task, &sum) == MQ_OK ? mq_law_atoms(task, "sum", MQ_INTEGER, &sum) : NULL;
}

static mq_law *add_points(mq_task *task, const mq_points *a, const mq_points *b) {
  if (fmax(fabs(a->values[0] + b->values[0]),
           fabs(a->values[a->count - 1] + b->values[b->count - 1])) > 4 * MQ_MAX_VALUE) {
    mq_task_record(task, MQ_LIMIT, "the sum's values pass %g; count in coarser units",
                   MQ_MAX_VALUE);
    return NULL;
  }
  double grain = (double)mq_gcd((uint64_t)mq_points_grain(a, a->values[0]),
                                (uint64_t)mq_points_grain(b, b->values[0]));
  bool sparse = 8 * (double)a->count * (double)b->count < (extent(a) + extent(b)) / grain;
  return sparse ? add_in_pairs(task, a, b) : add_on_lattice(task, a, b, grain);
}

/* Drops atoms that weigh at most `omitted` from each end. */
static void trim(mq_points *points, double omitted) {
  size_t low = 0, high = points->count - 1;
  for (double mass = 0; (mass += points->weights[low]) <= omitted;) low++;
  for (double mass = 0; (mass += points->weights[high]) <= omitted;) high--;
  *points = (mq_points){points->values + low, points->weights + low, high - low + 1};
}

/* The atoms of an operand. Adds to *cut the mass that they miss. */
static mq_status operand(mq_task *task, mq_law *law, mq_points *points, double *cut) {
  double depth = affordable_depth(task, law, -INFINITY, INFINITY);
  MQ_TRY(mq_law_points(task, law, depth, points));
  if (depth == DEEP && (double)points->count > CHEAP_WIDTH / 5 && law->kind->points) {
    trim(points, depth = SHALLOW);
  }
  *cut += law->cut + depth;
  return MQ_OK;
}

mq_law *mq_law_add(mq_task *task, mq_law *a, mq_law *b) {
  if (a->min == a->max) return mq_law_affine(task, b, 1, a->min);
  if (b->min == b->max) return mq_law_affine(task, a, 1, b->min);
  mq_mark mark = mq_pool_mark(&task->scratch);
  mq_points left, right;
  double cut = 1e-300; /* what the convolution may lose */
  double mean = mq_law_mean(task, a) + mq_law_mean(task, b);
  double variance = mq_law_variance(task, a) + mq_law_variance(task, b);
  if (operand(task, a, &left, &cut) != MQ_OK || operand(task, b, &right, &cut) != MQ_OK)
    return NULL;
  mq_law *sum = add_points(task, &left, &right);
  if (!sum) return NULL;
  sum->min = a->min + b->min;
  sum->max = a->max + b->max;
  sum->mean = mean;
  sum->variance = variance;
  sum->cut = cut;
  mq_pool_rewind(&task->scratch, mark);
  return sum;
}

/* The closed form, or NULL, for the sum of copies of a counting law or a Poisson total. */
static mq_law *times_in_family(mq_task *task, mq_law *law, double copies) {
  double factor, offset, rate;
  mq_law *inner = mq_law_unwrap(law, &factor, &offset), *sum = NULL;
  mq_law *size = mq_law_batch_size(inner, &rate);
  if (size) sum = mq_law_poisson_batches(task, rate * copies, size);
  if (mq_law_is_counting(inner)) sum = mq_law_counting_times(task, inner, copies);
  mq_law *result = sum ? mq_law_affine(task, sum, factor, offset * copies) : NULL;
  mq_law_release(sum);
  return result;
}

static mq_law *times_by_doubling(mq_task *task, mq_law *law, uint64_t copies) {
  if (copies == 1) return mq_law_retain(law);
  mq_law *part = times_by_doubling(task, law, copies % 2 ? copies - 1 : copies / 2);
  mq_law *sum = part ? mq_law_add(task, part, copies % 2 ? law : part) : NULL;
  mq_law_release(part);
  return sum;
}

mq_law *mq_law_times(mq_task *task, mq_law *law, double copies) {
  if (copies == 0) return mq_law_constant(task, 0);
  if (law->min == law->max) return mq_law_affine(task, law, copies, 0);
  mq_law *closed = times_in_family(task, law, copies);
  if (closed || task->status != MQ_OK) return closed;
  /* Each copy multiplies the rounding of the first sums. */
  if (copies <= 1e6) return times_by_doubling(task, law, (uint64_t)copies);
  mq_task_record(task, MQ_LIMIT, "times: n is %.0f, but at most 1000000 copies of a %s law add up",
                 copies, law->name);
  return NULL;
}

/* The atoms strictly between low and high, with a free place at each end. */
static mq_status inner_points(mq_task *task, mq_law *law, double low, double high, double depth,
                              mq_points *points) {
  mq_window window = mq_law_window(task, law, depth);
  double first = fmax(window.low, low + 1), count = fmin(window.high, high - 1) - first + 1;
  if (count > 1e6 && law->kind->points) {
    mq_points all;
    MQ_TRY(mq_law_points(task, law, depth, &all));
    MQ_TRY(mq_points_reserve(task, (double)all.count + 2, points));
    for (size_t i = 0; i < all.count; i++) {
      points->values[i + 1] = fmin(fmax(all.values[i], low), high);
      points->weights[i + 1] = all.values[i] > low && all.values[i] < high ? all.weights[i] : 0;
    }
    return MQ_OK;
  }
  MQ_TRY(mq_points_reserve(task, fmax(count, 0) + 2, points));
  for (size_t i = 1; i + 1 < points->count; i++) points->values[i] = first + (double)(i - 1);
  return count > 0 ? mq_law_fill(task, law, (int64_t)first, points->count - 2, points->weights + 1)
                   : MQ_OK;
}

mq_law *mq_law_clamp(mq_task *task, mq_law *law, double low, double high) {
  if (low <= law->min && high >= law->max) return mq_law_retain(law);
  if (low == high || low >= law->max) return mq_law_constant(task, low);
  if (high <= law->min) return mq_law_constant(task, high);
  double depth = affordable_depth(task, law, low, high);
  mq_points points;
  if (inner_points(task, law, low, high, depth, &points) != MQ_OK) return NULL;
  points.values[0] = low;
  points.weights[0] = mq_law_cdf(task, law, low);
  points.values[points.count - 1] = high;
  points.weights[points.count - 1] = mq_law_tail(task, law, high - 1);
  if (task->status != MQ_OK || mq_points_tidy(task, &points) != MQ_OK) return NULL;
  mq_law *clamped = mq_law_atoms(task, "clamped", MQ_INTEGER, &points);
  if (!clamped) return NULL;
  clamped->min = fmax(law->min, low);
  clamped->max = fmin(law->max, high);
  clamped->cut = law->cut + depth;
  return clamped;
}
