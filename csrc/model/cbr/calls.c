/* A varying number of calls: Erlang's loss model on c trunks, weighted as a cell sees it.
 *
 * The other calls that a cell finds follow Erlang's law on c - 1 trunks. Averaging the fixed
 * model's stages over that law telescopes: after k stages a cell waits for another with probability
 * carried(c - 1 - k) / period, where carried(n) is the traffic that n trunks would carry. So the
 * mixture costs one pass of Erlang's recursion, O(c), in ratios that never overflow or cancel. */
#include <math.h>

#include "dist/table.h"
#include "model/cbr/wait.h"
#include "numeric/kernels.h"

static const mq_erlang NO_TRUNKS = {.blocking = 1};

/* From trunks - 1 to `trunks`. */
static mq_erlang add_trunk(mq_erlang fewer, double erlangs, double trunks) {
  double overflow = erlangs * fewer.blocking, accepted = trunks / (trunks + overflow);
  return (mq_erlang){overflow / (trunks + overflow), erlangs * accepted,
                     (1 + fewer.idle) * accepted};
}

mq_erlang mq_cbr_erlang(mq_cbr_calls calls) {
  mq_erlang group = NO_TRUNKS;
  for (int n = 1; n <= (int)calls.trunks; n++) group = add_trunk(group, calls.erlangs, n);
  return group;
}

static mq_law *stages_of(mq_task *task, mq_cbr_calls calls) {
  size_t count = (size_t)calls.trunks;
  double *masses = mq_vector(task, count), *goes_on = mq_vector(task, count);
  if (!masses || !goes_on) return NULL;
  mq_erlang group = NO_TRUNKS;
  for (size_t n = 0; n < count; n++) {
    goes_on[count - 1 - n] = group.carried / calls.period;
    masses[count - 1 - n] = (calls.period - (double)n + group.idle) / calls.period;
    group = add_trunk(group, calls.erlangs, (double)n + 1);
  }
  long double at_least = 1;
  for (size_t k = 0; k < count; k++) {
    masses[k] *= (double)at_least;
    at_least = at_least > 1e-307L ? at_least * goes_on[k] : 0;
  }
  mq_law *stages = mq_law_table(task, &(mq_table){"stages", 0, masses, count, 0, 0, 0});
  if (stages && calls.erlangs > 0) stages->max = calls.trunks - 1;
  return stages;
}

/* weights[i] for `trunks - 1 - i` other calls, built outwards from the likeliest number. */
static void weigh_others(mq_cbr_calls calls, double *weights, size_t count) {
  size_t mode = count - 1 - (size_t)fmin(calls.erlangs, calls.trunks - 1);
  weights[mode] = 1;
  for (size_t i = mode; i > 0; i--) {
    weights[i - 1] = weights[i] * calls.erlangs / (double)(count - i);
  }
  for (size_t i = mode + 1; i < count; i++) {
    weights[i] = weights[i - 1] * (double)(count - i) / calls.erlangs;
  }
  mq_scale(weights, 1 / mq_sum(weights, count), count);
}

/* Leaves out the numbers of calls whose probability underflows. */
static mq_cbr_streams streams_of(mq_cbr_calls calls, double *weights, size_t count) {
  weigh_others(calls, weights, count);
  size_t first = 0;
  while (weights[first] < 1e-307) first++;
  while (weights[count - 1] < 1e-307) count--;
  double most = calls.trunks - (double)first;
  return (mq_cbr_streams){most, calls.period - most, weights + first, count - first};
}

mq_law *mq_cbr_calls_wait(mq_task *task, mq_cbr_calls calls, mq_cbr_method method) {
  if (method == MQ_CBR_EXACT || method == MQ_CBR_NORMAL) {
    return mq_cbr_wait_of(task, stages_of(task, calls), method);
  }
  double *weights = mq_vector(task, (size_t)calls.trunks);
  if (!weights) return NULL;
  mq_cbr_streams streams = streams_of(calls, weights, (size_t)calls.trunks);
  return method == MQ_CBR_MD1 ? mq_cbr_md1_wait(task, streams)
                              : mq_cbr_asymptotic_wait(task, streams);
}
