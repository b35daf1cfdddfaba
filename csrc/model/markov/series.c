#include "model/markov/series.h"

#include <math.h>

#include "numeric/kernels.h"

static const double MAX_SLOTS = 1e14, MAX_STEPS = 4e8;

/* An average counts as 0 below this share of what a typical busy slot adds to it. */
static const double FORGOTTEN = 0.01;

static mq_status reserve(mq_task *task, double slots, size_t most_busy, mq_series *series) {
  double *space = mq_reserve(task, &task->scratch, 2 * most_busy, sizeof(double));
  if (!space) return mq_failure(task);
  *series = (mq_series){slots, 0, space, space + most_busy};
  return MQ_OK;
}

static void add(mq_series *series, double slot, double amount) {
  if (series->busy == 0 || series->slot[series->busy - 1] != slot) {
    series->slot[series->busy] = slot;
    series->amount[series->busy++] = 0;
  }
  series->amount[series->busy - 1] += amount;
}

static mq_status too_fine(mq_task *task, double slots) {
  return mq_fail(task, MQ_LIMIT,
                 "the trace covers %.3g slots, which is too many to fit; take a slice of it, or "
                 "use longer slots",
                 slots);
}

mq_status mq_series_of_trace(mq_task *task, const mq_trace *trace, double slot_seconds,
                             double unit_bytes, double largest, mq_series *series) {
  double slots = mq_trace_duration(trace) / slot_seconds;
  if (!(slots <= MAX_SLOTS)) return too_fine(task, slots);
  slots *= (double)trace->count / ((double)trace->count - 1);
  slots = fmax(ceil(slots), mq_trace_bin(trace, trace->count - 1, slot_seconds) + 1);
  MQ_TRY(reserve(task, slots, (size_t)fmin(slots, (double)trace->count), series));
  for (size_t i = 0; i < trace->count; i++) {
    double size = trace->sizes[i];
    if (size > 0 && size <= largest) add(series, mq_trace_bin(trace, i, slot_seconds), size);
    MQ_TRY(mq_work(task, 20));
  }
  for (size_t i = 0; i < series->busy; i++) series->amount[i] /= unit_bytes;
  return MQ_OK;
}

mq_status mq_series_of_counts(mq_task *task, const double *counts, size_t slots,
                              mq_series *series) {
  MQ_TRY(reserve(task, (double)slots, slots, series));
  for (size_t i = 0; i < slots; i++) {
    if (counts[i] > 0) add(series, (double)i, counts[i]);
  }
  return MQ_OK;
}

static double count_steps(const mq_series *series, double longest_scale) {
  double memory = -log(FORGOTTEN) * longest_scale, steps = 0;
  for (size_t i = 0; i < series->busy; i++) {
    double next = i + 1 < series->busy ? series->slot[i + 1] : series->slots;
    steps += fmin(next - series->slot[i], memory);
  }
  return steps;
}

mq_status mq_scan_begin(mq_task *task, mq_scan *scan, const mq_series *series,
                        const mq_scales *scales) {
  double total = mq_sum(series->amount, series->busy), longest = 1;
  *scan = (mq_scan){.series = series,
                    .scales = scales->count,
                    .forgotten = FORGOTTEN * total / fmax((double)series->busy, 1),
                    .remembers = true};
  for (size_t k = 0; k < scales->count; k++) {
    scan->gains[k] = 1 / scales->slots[k];
    scan->averages[k] = total / series->slots;
    longest = fmax(longest, scales->slots[k]);
  }
  return count_steps(series, longest) > MAX_STEPS ? too_fine(task, series->slots) : MQ_OK;
}

bool mq_scan_next(mq_scan *scan) {
  const mq_series *series = scan->series;
  if (scan->next_slot >= series->slots) return false;
  double next_busy = scan->passed < series->busy ? series->slot[scan->passed] : series->slots;
  scan->is_busy = next_busy == scan->next_slot;
  scan->repeats = scan->is_busy || scan->remembers ? 1 : next_busy - scan->next_slot;
  scan->next_slot += scan->repeats;
  double amount = scan->is_busy ? series->amount[scan->passed++] : 0;
  scan->remembers = false;
  for (size_t k = 0; k < scan->scales; k++) {
    double average = scan->averages[k] * (1 - scan->gains[k]) + amount * scan->gains[k];
    scan->averages[k] = average > scan->forgotten * scan->gains[k] ? average : 0;
    scan->remembers |= scan->averages[k] > 0;
  }
  return true;
}
