#include "dist/cumulative.h"

#include <math.h>

#include "numeric/kernels.h"

enum { BLOCK = 32 };

/* Each query adds in the order used here, so that sums are monotonic in the index. */
static double add_upwards(const double *weights, size_t low, size_t end, double start) {
  double sum = 0;
  for (size_t i = low; i < end; i++) sum += weights[i];
  return start + sum;
}

static double add_downwards(const double *weights, size_t low, size_t end, double start) {
  double sum = 0;
  for (size_t i = end; i-- > low;) sum += weights[i];
  return start + sum;
}

mq_status mq_cumulative_build(mq_task *task, mq_pool *pool, const double *weights, size_t count,
                              mq_cumulative *sums) {
  size_t blocks = count / BLOCK + 1;
  double *copy = mq_reserve(task, pool, count + 2 * (blocks + 1), sizeof(double));
  if (!copy) return mq_failure(task);
  *sums = (mq_cumulative){copy, count, copy + count, copy + count + blocks + 1};
  bool valid = true;
  for (size_t i = 0; i < count; i++) {
    copy[i] = weights[i];
    valid &= weights[i] >= 0;
  }
  sums->before[0] = sums->from[blocks] = 0;
  for (size_t up = 0, down = blocks - 1; up < blocks; up++, down--) {
    sums->before[up + 1] =
        add_upwards(copy, up * BLOCK, mq_min_size(count, (up + 1) * BLOCK), sums->before[up]);
    sums->from[down] = add_downwards(copy, down * BLOCK, mq_min_size(count, (down + 1) * BLOCK),
                                     sums->from[down + 1]);
  }
  if (valid && sums->from[0] > 0 && isfinite(sums->from[0])) return MQ_OK;
  return mq_fail(task, MQ_INACCURATE,
                 "the computed probabilities left the range of a double; "
                 "use less extreme parameters");
}

double mq_sum_before(const mq_cumulative *sums, size_t index) {
  return add_upwards(sums->weights, index - index % BLOCK, index, sums->before[index / BLOCK]);
}

double mq_sum_from(const mq_cumulative *sums, size_t index) {
  size_t next = index / BLOCK + 1;
  return add_downwards(sums->weights, index, mq_min_size(sums->count, next * BLOCK),
                       sums->from[next]);
}
