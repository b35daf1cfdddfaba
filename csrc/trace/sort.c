#include "trace/sort.h"

#include <string.h>

enum { DIGIT_BITS = 8, DIGITS = 1 << DIGIT_BITS, FEW_VALUES = 48 };

typedef struct {
  int64_t *times;
  uint32_t *sizes;
} packets;

static size_t digit(uint64_t key, int shift) { return (size_t)(key >> shift) % DIGITS; }

/* Turns counts into starting places. False if one digit has them all. */
static bool lay_out(size_t *places, size_t count) {
  bool spread = true;
  for (size_t d = 0, start = 0; d < DIGITS; d++) {
    size_t length = places[d];
    spread &= length < count;
    places[d] = start;
    start += length;
  }
  return spread;
}

static bool distribute(packets from, packets to, size_t count, int shift) {
  size_t places[DIGITS] = {0};
  for (size_t i = 0; i < count; i++) places[digit((uint64_t)from.times[i], shift)]++;
  if (!lay_out(places, count)) return false;
  for (size_t i = 0; i < count; i++) {
    size_t place = places[digit((uint64_t)from.times[i], shift)]++;
    to.times[place] = from.times[i];
    to.sizes[place] = from.sizes[i];
  }
  return true;
}

mq_status mq_sort_packets(mq_task *task, mq_trace *trace) {
  size_t count = trace->count;
  packets sorted = {trace->nanoseconds, trace->sizes};
  packets spare = {mq_reserve(task, &task->scratch, count, sizeof(int64_t)),
                   mq_reserve(task, &task->scratch, count, sizeof(uint32_t))};
  if (!spare.times || !spare.sizes) return mq_failure(task);
  for (int shift = 0; shift < 64; shift += DIGIT_BITS) {
    MQ_TRY(mq_work(task, 20 * (double)count));
    if (!distribute(sorted, spare, count, shift)) continue;
    packets emptied = sorted;
    sorted = spare;
    spare = emptied;
  }
  if (sorted.times == trace->nanoseconds) return MQ_OK;
  memcpy(trace->nanoseconds, sorted.times, count * sizeof(int64_t));
  memcpy(trace->sizes, sorted.sizes, count * sizeof(uint32_t));
  return MQ_OK;
}

/* Positive doubles are in the order of their bit patterns. */
static size_t digit_of(double value, int shift) {
  uint64_t bits;
  memcpy(&bits, &value, sizeof bits);
  return digit(bits, shift);
}

static void insertion_sort(double *values, size_t count) {
  for (size_t i = 1; i < count; i++) {
    double value = values[i];
    size_t place = i;
    for (; place > 0 && values[place - 1] > value; place--) values[place] = values[place - 1];
    values[place] = value;
  }
}

/* Groups the values by one digit, and gives the end of each group. */
static void group(double *values, size_t count, int shift, size_t *ends) {
  size_t next[DIGITS] = {0};
  for (size_t i = 0; i < count; i++) next[digit_of(values[i], shift)]++;
  bool spread = lay_out(next, count);
  for (size_t d = 0; d < DIGITS; d++) ends[d] = d + 1 < DIGITS ? next[d + 1] : count;
  for (size_t d = 0; spread && d < DIGITS; d++) {
    while (next[d] < ends[d]) {
      size_t from = next[d];
      double value = values[from];
      size_t place = next[digit_of(value, shift)]++;
      values[from] = values[place];
      values[place] = value;
    }
  }
}

static mq_status sort_from(mq_task *task, double *values, size_t count, int shift) {
  if (count <= FEW_VALUES) {
    insertion_sort(values, count);
    return MQ_OK;
  }
  size_t ends[DIGITS];
  group(values, count, shift, ends);
  for (size_t d = 0, start = 0; shift > 0 && d < DIGITS; start = ends[d++]) {
    MQ_TRY(sort_from(task, values + start, ends[d] - start, shift - DIGIT_BITS));
  }
  return mq_work(task, 20 * (double)count);
}

mq_status mq_sort_positive(mq_task *task, double *values, size_t count) {
  return sort_from(task, values, count, 64 - DIGIT_BITS);
}
