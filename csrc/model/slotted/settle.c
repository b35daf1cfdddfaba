/* Frame after frame, for a queue that soon forgets its start or is too wide for a matrix. Every
 * probability must stop changing in relative terms, which a slowly filling state never does. */
#include <math.h>

#include "model/slotted/start.h"

static const double TOLERANCE = 1e-11;
/* Long convolutions round at nearly the tolerance, so a change that stalls below this will do. */
static const double ROUNDING = 1e-10;

static double relative_change(mq_band before, mq_band after, double unresolved) {
  double largest = 0;
  int64_t end = mq_most(mq_band_end(before), mq_band_end(after));
  for (int64_t k = mq_least(before.first, after.first); k < end; k++) {
    double now = mq_band_get(after, k);
    double change = fabs(now - mq_band_get(before, k)) / (now + unresolved);
    if (change > largest) largest = change;
  }
  return largest;
}

typedef struct {
  const mq_steps *steps;
  const mq_closure *closure;
  mq_band minima;
  double work;
} sweeper;

static mq_status fold(mq_task *task, sweeper *s, mq_band *law) {
  int64_t height = mq_band_end(*law) - s->closure->border;
  if (height > (int64_t)s->minima.count) {
    MQ_TRY(mq_closure_minima(task, s->closure, (size_t)(height + height / 4), &s->minima));
  }
  s->work += 2 * mq_convolution_cost((double)s->minima.count, (double)s->minima.count);
  return mq_closure_fold(task, s->closure, s->minima, law);
}

static mq_status sweep(mq_task *task, sweeper *s, mq_band *law, double *change) {
  mq_band before = *law;
  law->memory = NULL;
  MQ_TRY(mq_steps_run(task, s->steps, law));
  s->work += mq_steps_cost(s->steps, (double)law->count);
  if (s->closure) MQ_TRY(fold(task, s, law));
  mq_band_normalise(*law);
  *change = relative_change(before, *law, 1e15 * s->steps->negligible * (double)s->steps->count);
  mq_band_drop(task, before);
  return mq_steps_afford(task, s->steps, s->work, 0);
}

mq_status mq_start_settle(mq_task *task, const mq_steps *steps, const mq_closure *closure,
                          mq_start *start) {
  sweeper s = {.steps = steps, .closure = closure};
  double least = INFINITY, change = INFINITY;
  for (size_t sweeps = 1, best = 0;; sweeps++) {
    MQ_TRY(sweep(task, &s, &start->law, &change));
    if (change < least) {
      least = change;
      best = sweeps;
    }
    /* Having taken n sweeps to get here, the changes still to come add up to about n / 25. */
    start->error = change * fmax(1, (double)sweeps / 10);
    if (start->error <= TOLERANCE || (change <= ROUNDING && sweeps > best + best / 8 + 4)) break;
  }
  return closure ? mq_steps_run(task, steps, &start->law) : MQ_OK;
}
