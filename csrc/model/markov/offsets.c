#include "model/markov/offsets.h"

#include <string.h>

#include "dist/families.h"
#include "numeric/convolve.h"
#include "numeric/kernels.h"

/* The n-th non-empty batch of a slot ends at the sum of n sizes. Adds each such law to `at`, times
 * the chance of that many batches, and returns what falls beyond the table. */
static double add_batch_ends(mq_task *task, mq_law *batches, mq_law *size, double *at,
                             size_t count) {
  double *mass = mq_vector(task, 4 * (count + 1));
  if (!mass) return 0;
  double *tail = mass + count + 1, *sum = tail + count + 1, *next = sum + count + 1;
  mq_law_fill(task, size, 1, count, mass + 1);
  mq_law_fill_tails(task, size, 0, count + 1, tail);
  mq_scale(mass, 1 / tail[0], 2 * (count + 1));
  size_t sizes = count + 1, n = 0;
  while (sizes > 1 && mass[sizes - 1] < 1e-100) sizes--;
  double beyond = 0, outside = 0, least = 1e-70 * mq_law_tail(task, batches, 0);
  for (sum[0] = 1; n <= count && task->status == MQ_OK; n++) {
    double chance = mq_law_tail(task, batches, (double)n);
    if (chance <= least) break;
    for (size_t k = 0; k <= count; k++) outside += sum[k] * tail[count - k];
    memset(next, 0, (count + 1) * sizeof(double));
    mq_convolve_range(task, next, 0, count + 1, (mq_span){sum, count + 1}, (mq_span){mass, sizes});
    memcpy(sum, next, (count + 1) * sizeof(double));
    mq_axpy(at, chance, sum + 1, count);
    beyond += chance * outside;
    mq_work(task, 4 * (double)count);
  }
  return beyond + outside * mq_law_excess(task, batches, (double)n);
}

/* Fills the table, and returns what lies beyond it. */
static double tabulate(mq_task *task, mq_law *law, mq_subject subject, double *at, size_t count) {
  double rate = 0;
  mq_law *size = mq_law_batch_size(law, &rate);
  if (subject == MQ_UNITS) {
    mq_law_fill_tails(task, law, 0, count, at);
    return mq_law_excess(task, law, (double)count);
  }
  if (!size || law->max == 0) {
    mq_law_fill(task, law, 1, count, at);
    return mq_law_tail(task, law, (double)count);
  }
  mq_law *batches = mq_law_poisson(task, rate * mq_law_tail(task, size, 0));
  double beyond = batches ? add_batch_ends(task, batches, size, at, count) : 0;
  mq_law_release(batches);
  return beyond;
}

static double empty_batches(mq_task *task, mq_law *law) {
  double rate = 1;
  mq_law *size = mq_law_batch_size(law, &rate);
  return rate * mq_law_mass(task, size ? size : law, 0);
}

mq_status mq_offsets_find(mq_task *task, const mq_system *system, size_t state, mq_subject subject,
                          mq_offsets *offsets) {
  const mq_emission *emission = &system->emissions[state];
  size_t count = emission->low + emission->count - 1;
  double *at = mq_vector(task, 3 * count + 2);
  if (!at) return mq_failure(task);
  double *within = at + count, *past = within + count + 1;
  double beyond = tabulate(task, system->process->arrivals[state], subject, at, count);
  double empty = subject == MQ_BATCHES ? empty_batches(task, system->process->arrivals[state]) : 0;
  /* A table that stops short of the buffer has left out only what is negligible. */
  past[count] = (int64_t)count == system->buffer ? beyond : 0;
  for (size_t k = 0; k < count; k++) within[k + 1] = within[k] + at[k];
  for (size_t k = count; k > 0; k--) past[k - 1] = past[k] + at[k - 1];
  *offsets = (mq_offsets){count, at, within, past, empty};
  return task->status;
}

mq_outcome mq_offsets_outcome(const mq_offsets *offsets, const mq_backlog *backlog, size_t state,
                              int64_t buffer) {
  const double *found = mq_backlog_row(backlog, state);
  size_t roomy = (size_t)buffer - offsets->count; /* below this level everything fits */
  double all = offsets->empty + offsets->within[offsets->count];
  if (roomy >= backlog->levels) return (mq_outcome){all * mq_backlog_state(backlog, state), 0};
  mq_outcome outcome = {all * mq_sum(found, roomy), 0};
  for (size_t y = roomy; y < backlog->levels; y++) {
    outcome.accepted += found[y] * (offsets->empty + offsets->within[(size_t)buffer - y]);
    outcome.lost += found[y] * offsets->past[(size_t)buffer - y];
  }
  return outcome;
}
