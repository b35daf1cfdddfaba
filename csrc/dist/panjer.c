/* Panjer's recursion, n P(n) = rate * sum of j size(j) P(n - j), whose terms are all positive. It
 * runs on the sizes' lattice, up to a Chernoff bound, and in constant time a term for geometric
 * sizes. Values are kept far above 1, so that neither exp(-rate) nor the deep tail underflows. */
#include "dist/panjer.h"

#include <math.h>

#include "dist/algebra.h"
#include "dist/families.h"
#include "dist/table.h"
#include "numeric/kernels.h"

static const double START = 1e100, CEILING = 1e200, MAX_OPERATIONS = 2e11;
enum { BINS = 128 };

/* The sizes on a coarse grid, spread so as to keep their mean: this only raises the bound. */
typedef struct {
  double weights[BINS + 2], width;
} coarse_sizes;

static double chernoff_length(const coarse_sizes *sizes, double rate, double log_omitted,
                              double log_tilt) {
  double tilt = exp(log_tilt), step = expm1(tilt * sizes->width), growth = 0, total = 0;
  for (int i = 1; i <= BINS + 1; i++) {
    growth += step * (1 + growth);
    if (sizes->weights[i] > 0) total += sizes->weights[i] * growth;
  }
  return (rate * total - log_omitted) / tilt;
}

static double length_needed(const mq_points *sizes, double rate, double log_omitted) {
  double largest = fmax(sizes->values[sizes->count - 1], 1);
  coarse_sizes coarse = {.width = ceil(largest / BINS)};
  for (size_t i = 0; i < sizes->count; i++) {
    double position = sizes->values[i] / coarse.width, upper = position - floor(position);
    coarse.weights[(size_t)position] += sizes->weights[i] * (1 - upper);
    coarse.weights[(size_t)position + 1] += sizes->weights[i] * upper;
  }
  double low = -25, high = log(700 / (largest + coarse.width));
  for (int i = 0; i < 24; i++) {
    double left = (2 * low + high) / 3, right = (low + 2 * high) / 3;
    if (chernoff_length(&coarse, rate, log_omitted, left) <=
        chernoff_length(&coarse, rate, log_omitted, right)) {
      high = right;
    } else {
      low = left;
    }
  }
  return ceil(fmax(chernoff_length(&coarse, rate, log_omitted, low), largest)) + 1;
}

/* Gives the sum over j of rate j size(j) P(n - j), for n = 1, 2, ... in turn. */
typedef struct {
  double *reversed; /* rate j size(j), from the largest j down to 1; NULL if geometric */
  size_t width;
  long double ratio, first, plain, weighted;
} inflow;

static double next_inflow(inflow *in, const double *table, size_t n, size_t start) {
  if (in->reversed) {
    size_t terms = mq_min_size(in->width, n - start);
    return mq_dot(in->reversed + (in->width - terms), table + (n - terms), terms);
  }
  in->plain = table[n - 1] + in->ratio * in->plain;
  in->weighted = in->plain + in->ratio * in->weighted;
  return (double)(in->first * in->weighted);
}

static mq_status prepare(mq_task *task, inflow *in, double rate, mq_law *size,
                         const mq_points *sizes) {
  double factor, offset;
  long double ratio = mq_law_geometric_ratio(mq_law_unwrap(size, &factor, &offset));
  if (ratio > 0 && factor == 1 && (offset == 0 || offset == 1)) {
    *in = (inflow){.width = 1, .ratio = ratio, .first = rate * mq_law_mass(task, size, 1)};
    return MQ_OK;
  }
  size_t width = (size_t)sizes->values[sizes->count - 1];
  *in = (inflow){.reversed = mq_vector(task, width + 1), .width = width};
  if (!in->reversed) return mq_failure(task);
  for (size_t i = 0; i < sizes->count; i++) {
    in->reversed[width - (size_t)sizes->values[i]] = rate * sizes->values[i] * sizes->weights[i];
  }
  return MQ_OK;
}

static mq_status recur(mq_task *task, inflow *in, double *table, size_t length) {
  table[0] = START;
  for (size_t n = 1, start = 0; n < length; n++) {
    table[n] = next_inflow(in, table, n, start) / (double)n;
    if (table[n] > CEILING) {
      mq_scale(table + start, START / CEILING, n + 1 - start);
      in->plain *= START / CEILING;
      in->weighted *= START / CEILING;
      while (table[start] == 0) start++;
    }
    MQ_TRY(mq_work(task, 20 + (double)in->width));
  }
  return MQ_OK;
}

static mq_status too_wide(mq_task *task, double rate, double length) {
  return mq_fail(task, MQ_LIMIT,
                 "dist.poisson_batches: rate %g and this size need a table of %.3g values, which "
                 "passes the limit; count in coarser units",
                 rate, length);
}

static mq_status tabulate(mq_task *task, double rate, mq_law *size, double log_omitted,
                          mq_table *table, double *grain) {
  mq_points sizes;
  MQ_TRY(mq_law_points(task, size, exp(log_omitted) / fmax(rate, 1), &sizes));
  *grain = mq_points_grain(&sizes, 0);
  for (size_t i = 0; i < sizes.count; i++) sizes.values[i] /= *grain;
  double length = length_needed(&sizes, rate, log_omitted);
  if (!(length <= MQ_MAX_ENTRIES)) return too_wide(task, rate, length);
  inflow in;
  MQ_TRY(prepare(task, &in, rate, size, &sizes));
  if (length * (double)in.width > MAX_OPERATIONS) return too_wide(task, rate, length);
  double *weights = mq_vector(task, (size_t)length);
  if (!weights) return mq_failure(task);
  *table = (mq_table){.name = "poisson batches", .weights = weights, .count = (size_t)length};
  return recur(task, &in, weights, table->count);
}

mq_law *mq_panjer(mq_task *task, double rate, mq_law *size, double log_omitted) {
  mq_mark mark = mq_pool_mark(&task->scratch);
  mq_table table;
  double grain;
  if (tabulate(task, rate, size, log_omitted, &table, &grain) != MQ_OK) return NULL;
  mq_law *on_lattice = mq_law_table(task, &table);
  mq_law *law = on_lattice ? mq_law_affine(task, on_lattice, grain, 0) : NULL;
  mq_law_release(on_lattice);
  mq_pool_rewind(&task->scratch, mark);
  return law;
}
