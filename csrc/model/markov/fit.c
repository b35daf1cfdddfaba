/* A slot's state is the regime of its recent past, as seen at several time scales. The transitions
 * and each state's arrivals are those observed. The last slot leads back to the first, which makes
 * the chain irreducible, and its stationary law exactly the observed one: so the process keeps the
 * series' mean and the law of a slot's amount. */
#include "model/markov/fit.h"

#include <math.h>

#include "model/markov/regimes.h"
#include "numeric/kernels.h"
#include "trace/tally.h"

/* Leaves counts in the process's transitions and stationary law. */
static mq_status count_steps(mq_task *task, mq_scan *scan, const mq_regimes *regimes,
                             mq_process *process, uint16_t *state_of_busy) {
  size_t n = process->states, first = n, last = n;
  while (mq_scan_next(scan)) {
    size_t state = mq_regime_of(regimes, scan->averages);
    if (scan->is_busy) state_of_busy[scan->passed - 1] = (uint16_t)state;
    if (first == n) first = state;
    if (last < n) process->transitions[last * n + state]++;
    process->transitions[state * n + state] += scan->repeats - 1;
    process->stationary[state] += scan->repeats;
    last = state;
    MQ_TRY(mq_work(task, 50));
  }
  process->transitions[last * n + first]++;
  return MQ_OK;
}

/* An amount is split between its two neighbouring whole numbers, so that the mean is kept. */
static mq_status add_amount(mq_task *task, mq_tally *tally, double amount) {
  if (!(amount <= MQ_MAX_VALUE)) {
    return mq_fail(task, MQ_LIMIT,
                   "a slot brings %.3g units, but the limit is %g; use larger units", amount,
                   MQ_MAX_VALUE);
  }
  double whole = floor(amount), fraction = amount - whole;
  MQ_TRY(mq_tally_add(task, tally, (int64_t)whole, 1 - fraction));
  return fraction > 0 ? mq_tally_add(task, tally, (int64_t)whole + 1, fraction) : MQ_OK;
}

static mq_status fit_arrivals(mq_task *task, const mq_series *series, const uint16_t *state_of_busy,
                              mq_process *process) {
  mq_tally *tallies = mq_alloc(task, &task->scratch, process->states, sizeof(mq_tally));
  double *busy = mq_vector(task, process->states);
  if (!tallies || !busy) return mq_failure(task);
  for (size_t i = 0; i < series->busy; i++) {
    busy[state_of_busy[i]]++;
    MQ_TRY(add_amount(task, &tallies[state_of_busy[i]], series->amount[i]));
  }
  for (size_t s = 0; s < process->states; s++) {
    double idle = process->stationary[s] - busy[s];
    if (idle > 0) MQ_TRY(mq_tally_add(task, &tallies[s], 0, idle));
    process->arrivals[s] = mq_tally_law(task, &tallies[s], "fitted arrivals");
    MQ_TRY(task->status);
  }
  return MQ_OK;
}

mq_status mq_fit(mq_task *task, const mq_series *series, const mq_fit_options *options,
                 mq_process **process, uint16_t **state_of_busy) {
  mq_regimes regimes;
  mq_scan scan;
  MQ_TRY(mq_regimes_learn(task, series, &options->scales, options->states, &regimes));
  MQ_TRY(mq_scan_begin(task, &scan, series, &options->scales));
  mq_process *fitted = *process = mq_process_new(task, regimes.count);
  *state_of_busy = mq_alloc(task, &task->scratch, series->busy, sizeof(uint16_t));
  if (!fitted || !*state_of_busy) return mq_failure(task);
  MQ_TRY(count_steps(task, &scan, &regimes, fitted, *state_of_busy));
  MQ_TRY(fit_arrivals(task, series, *state_of_busy, fitted));
  mq_scale(fitted->stationary, 1 / series->slots, fitted->states);
  return mq_process_finish(task, fitted);
}
