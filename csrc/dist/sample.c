/* Random values of any law, by inverting its tail. */
#include <math.h>

#include "dist/algebra.h"
#include "numeric/random.h"

/* Far below the least uniform number that can be drawn. */
static const double UNREACHED = 1e-20;

static double draw(const mq_points *tails, double uniform) {
  size_t low = 0, high = tails->count - 1;
  while (low < high) {
    size_t middle = (low + high) / 2;
    if (tails->weights[middle] <= uniform) {
      high = middle;
    } else {
      low = middle + 1;
    }
  }
  return tails->values[low];
}

static mq_status tabulate_tails(mq_task *task, mq_law *law, mq_points *tails) {
  MQ_TRY(mq_law_points(task, law, UNREACHED, tails));
  long double tail = 0;
  for (size_t i = tails->count; i-- > 0;) {
    double mass = tails->weights[i];
    tails->weights[i] = (double)tail;
    tail += mass;
  }
  return MQ_OK;
}

/* A search of the tail costs about as much as a thousand table entries. */
static bool table_pays(mq_task *task, mq_law *law, size_t count) {
  double factor, offset;
  law = mq_law_unwrap(law, &factor, &offset);
  if (law->support != MQ_INTEGER) return false;
  mq_window window = mq_law_window(task, law, UNREACHED);
  return window.high - window.low < fmin(1000 * (double)count, 1e7);
}

mq_status mq_law_sample(mq_task *task, mq_law *law, uint64_t seed, size_t count, double *out) {
  mq_random random = mq_random_new(seed, 0);
  mq_points tails = {NULL, NULL, 0};
  if (table_pays(task, law, count)) MQ_TRY(tabulate_tails(task, law, &tails));
  for (size_t i = 0; i < count; i++) {
    double uniform = mq_random_uniform(&random);
    out[i] = tails.count > 0 ? draw(&tails, uniform) : mq_law_tail_quantile(task, law, uniform);
    MQ_TRY(mq_work(task, 50));
  }
  return MQ_OK;
}
