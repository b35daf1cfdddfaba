#include "trace/trace.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "trace/collector.h"
#include "trace/tally.h"

void mq_trace_clear(mq_trace *trace) {
  mq_pool_clear(&trace->pool);
  *trace = (mq_trace){0};
}

double mq_trace_rate(const mq_trace *trace) {
  double duration = mq_trace_duration(trace);
  if (duration > 0) return 8 * (double)trace->bytes / duration;
  return trace->bytes > 0 ? INFINITY : 0;
}

size_t mq_trace_rank(const mq_trace *trace, double seconds) {
  size_t low = 0, high = trace->count;
  while (low < high) {
    size_t middle = (low + high) / 2;
    if (mq_trace_seconds(trace, middle) < seconds) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

mq_status mq_trace_slice(mq_task *task, const mq_trace *trace, size_t first, size_t count,
                         mq_trace *slice) {
  MQ_TRY(mq_trace_reserve(task, slice, count));
  for (size_t i = 0; i < count; i++) {
    slice->nanoseconds[i] = trace->nanoseconds[first + i] - trace->nanoseconds[first];
    slice->sizes[i] = trace->sizes[first + i];
    slice->bytes += slice->sizes[i];
  }
  return mq_work(task, 4 * (double)count);
}

/* A slot such as 1e-6 has no exact double, yet a whole number of them must stay whole. */
static double in_slots(int64_t nanoseconds, double slot_seconds) {
  double slots = (double)nanoseconds / 1e9 / slot_seconds, whole = rint(slots);
  return fabs(slots - whole) <= 2 * DBL_EPSILON * whole ? whole : slots;
}

double mq_trace_bin(const mq_trace *trace, size_t index, double bin_seconds) {
  return floor(in_slots(trace->nanoseconds[index], bin_seconds));
}

mq_law *mq_trace_sizes(mq_task *task, const mq_trace *trace) {
  mq_tally tally = {0};
  for (size_t i = 0; i < trace->count; i++) {
    if (mq_tally_add(task, &tally, trace->sizes[i], 1) != MQ_OK) return NULL;
  }
  return mq_tally_law(task, &tally, "size");
}

static mq_status add_gap(mq_task *task, mq_tally *tally, double slots) {
  if (!(slots <= MQ_MAX_VALUE)) {
    return mq_fail(
        task, MQ_LIMIT,
        "gaps: a gap lasts %.3g slots, but the limit is %g; lengthen the slot, or set max", slots,
        MQ_MAX_VALUE);
  }
  int64_t whole = (int64_t)slots;
  double fraction = slots - (double)whole;
  MQ_TRY(mq_tally_add(task, tally, whole, 1 - fraction));
  return mq_tally_add(task, tally, whole + 1, fraction);
}

mq_law *mq_trace_gaps(mq_task *task, const mq_trace *trace, double slot_seconds, double most) {
  mq_tally tally = {0};
  for (size_t i = 1; i < trace->count; i++) {
    double slots = in_slots(trace->nanoseconds[i] - trace->nanoseconds[i - 1], slot_seconds);
    if (add_gap(task, &tally, slots < most ? slots : most) != MQ_OK) return NULL;
  }
  return mq_tally_law(task, &tally, "gap");
}
