/* Replays a trace through a FIFO that accepts a packet if backlog + size <= buffer, in one pass.
 *
 * The backlog is not carried from packet to packet, where rounding would build up. It is the bytes
 * accepted in this busy period less what has drained since the period began, and both come from
 * integers. They are compared in nanobits, each as one rounded product, so a packet that fits
 * exactly is always accepted. The delay law sorts its samples in place: 8 bytes a packet. */
#include "model/replay.h"

#include <math.h>

#include "dist/table.h"
#include "trace/sort.h"

static const long double NANOBITS_PER_BYTE = 8e9L;

typedef struct {
  int64_t start; /* of the busy period, in nanoseconds */
  int64_t bytes; /* accepted in it */
} busy_period;

/* The backlog in nanobits once the packet is in, or -1 if it does not fit. */
static inline long double admit(const mq_replay *replay, busy_period *busy, size_t index) {
  int64_t now = replay->trace->nanoseconds[index];
  long double drained = (long double)(now - busy->start) * replay->rate;
  if (drained >= (long double)busy->bytes * NANOBITS_PER_BYTE) {
    *busy = (busy_period){now, 0};
    drained = 0;
  }
  int64_t bytes = busy->bytes + replay->trace->sizes[index];
  if (((long double)bytes - replay->buffer) * NANOBITS_PER_BYTE > drained) return -1;
  busy->bytes = bytes;
  return (long double)bytes * NANOBITS_PER_BYTE - drained;
}

/* x87 arithmetic on infinities is very slow, and a buffer that holds every byte loses as little. */
static mq_replay bounded(const mq_replay *replay) {
  double everything = 2 * (double)replay->trace->bytes;
  return (mq_replay){replay->trace, replay->rate,
                     replay->buffer < everything ? replay->buffer : everything};
}

/* Counts, and stores the delays if there is room for them. */
static mq_status run(mq_task *task, mq_replay replay, mq_replay_counts *counts, double *delays) {
  *counts = (mq_replay_counts){0};
  busy_period busy = {0, 0};
  long double peak = 0, nanobits_per_second = 1e9L * replay.rate;
  for (size_t i = 0; i < replay.trace->count; i++) {
    if (i % 65536 == 0) MQ_TRY(mq_work(task, 20 * 65536));
    if (replay.trace->sizes[i] == 0) continue;
    long double backlog = admit(&replay, &busy, i);
    if (backlog < 0) {
      counts->lost_packets++;
      counts->lost_bytes += replay.trace->sizes[i];
      continue;
    }
    if (backlog > peak) peak = backlog;
    if (delays) delays[counts->delayed_packets] = (double)(backlog / nanobits_per_second);
    counts->delayed_packets++;
  }
  counts->peak = (double)(peak / NANOBITS_PER_BYTE);
  return MQ_OK;
}

mq_status mq_replay_count(mq_task *task, const mq_replay *replay, mq_replay_counts *counts) {
  return run(task, bounded(replay), counts, NULL);
}

mq_law *mq_replay_delay(mq_task *task, const mq_replay *replay, size_t delayed_packets) {
  mq_pool pool = mq_pool_new(task);
  mq_replay_counts counts;
  mq_law *law = NULL;
  double *delays = mq_reserve(task, &pool, delayed_packets, sizeof(double));
  if (delays && run(task, bounded(replay), &counts, delays) == MQ_OK &&
      mq_sort_positive(task, delays, delayed_packets) == MQ_OK) {
    law = mq_law_sorted_sample(task, "batch delay", MQ_ATOMIC, delays, delayed_packets, &pool);
  }
  mq_pool_clear(&pool);
  return law;
}

double mq_replay_loss(const mq_trace *trace, const mq_replay_counts *counts, bool by_packet) {
  if (counts->lost_packets == 0) return 0;
  return by_packet ? (double)counts->lost_packets / (double)trace->count
                   : (double)counts->lost_bytes / (double)trace->bytes;
}

double mq_replay_buffer_for(mq_task *task, const mq_trace *trace, double rate, double target,
                            bool by_packet) {
  mq_replay replay = {trace, rate, INFINITY};
  mq_replay_counts counts;
  if (mq_replay_count(task, &replay, &counts) != MQ_OK) return NAN;
  double too_small = 0, enough = floor(counts.peak) + 1;
  while ((replay.buffer = floor((too_small + enough) / 2)) > too_small && replay.buffer < enough) {
    if (mq_replay_count(task, &replay, &counts) != MQ_OK) return NAN;
    *(mq_replay_loss(trace, &counts, by_packet) <= target ? &enough : &too_small) = replay.buffer;
  }
  return enough;
}
