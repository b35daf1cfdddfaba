/* Chooses a slot that suits the question, fits a process at that slot, and solves its queue. What
 * happens within a slot is in the fitted laws and what happens between slots is in the chain, so a
 * slot sends a small share of the buffer: short enough to see it fill, and long enough that the
 * chain's scales reach far beyond the time that it takes to drain. */
#include "model/markov/link.h"

#include <math.h>

#include "model/markov/fit.h"
#include "model/markov/link_delay.h"
#include "model/markov/offsets.h"

/* A buffer holds from one to two times this many slots of sending. */
static const double SLOTS_A_BUFFER = 4;
static const double FEWEST_SLOTS = 512, MOST_SLOTS_A_BURST = 32;

/* The most bytes in any window of this length. */
static double busiest_window(const mq_trace *trace, double seconds) {
  uint64_t inside = 0, most = 0;
  for (size_t first = 0, last = 0; last < trace->count; last++) {
    inside += trace->sizes[last];
    while ((double)(trace->nanoseconds[last] - trace->nanoseconds[first]) > seconds * 1e9) {
      inside -= trace->sizes[first++];
    }
    if (inside > most) most = inside;
  }
  return (double)most;
}

/* The size of the largest burst above the link's rate, or the buffer if that is smaller. It sets
 * the grain alone: a longer slot would hide the bursts from a buffer that outlasts them. */
static double size_that_matters(mq_task *task, const mq_link *link) {
  double burst = 1, seconds = mq_trace_duration(link->trace);
  while (burst < link->buffer && seconds > 1e-10) {
    double bytes = busiest_window(link->trace, seconds);
    if (bytes <= burst || mq_work(task, 8 * (double)link->trace->count) != MQ_OK) break;
    burst = fmax(burst, bytes - seconds * link->rate / 8);
    seconds /= 2;
  }
  return fmin(burst, link->buffer);
}

/* A short trace gets shorter slots, to learn from, as far as the queue stays cheap. Powers of two
 * give a range of buffers the same fit. */
static mq_status choose_grain(mq_task *task, mq_link *link) {
  double longest = mq_trace_duration(link->trace) / FEWEST_SLOTS * link->rate / 8;
  double size = fmax(size_that_matters(task, link), 1);
  double bytes = fmax(fmin(size / SLOTS_A_BUFFER, longest), size / MOST_SLOTS_A_BURST);
  double sent = exp2(floor(log2(bytes)));
  link->unit_bytes = sent / MQ_LINK_CAPACITY;
  link->slot_seconds = 8 * sent / link->rate;
  return task->status;
}

/* Of the packets in one state's slots. */
typedef struct {
  double packets, bytes, squares, largest;
} sizes;

static void add_size(sizes *sum, double size) {
  *sum = (sizes){sum->packets + 1, sum->bytes + size, sum->squares + size * size,
                 fmax(sum->largest, size)};
}

/* The slotted queue takes a slot's bytes at once, and they really come in the course of it: that is
 * worth half a slot's sending. A link drops whole packets, and so leaves room for half a one
 * unused, but it has room for any one packet. */
static double buffer_in_units(const mq_link *link, sizes all) {
  double unused = fmin(all.squares / all.bytes, link->buffer - all.largest) / 2;
  return round((link->buffer - unused) / link->unit_bytes + MQ_LINK_CAPACITY / 2.0);
}

/* While losses are rare a packet's risk goes with its size, and when all is lost it does not. */
static double packets_lost(sizes in_state, double share_of_bytes) {
  double rare = in_state.bytes * in_state.bytes / in_state.squares;
  return share_of_bytes * (rare + (in_state.packets - rare) * share_of_bytes);
}

static mq_status sum_losses(mq_task *task, const mq_queue *queue, const sizes *by_state,
                            sizes *lost) {
  for (size_t s = 0; s < queue->system.states; s++) {
    if (by_state[s].packets == 0) continue;
    mq_offsets offsets;
    MQ_TRY(mq_offsets_find(task, &queue->system, s, MQ_UNITS, &offsets));
    mq_outcome units = mq_offsets_outcome(&offsets, &queue->first, s, queue->system.buffer);
    double share = units.lost > 0 ? units.lost / (units.lost + units.accepted) : 0;
    lost->bytes += share * by_state[s].bytes;
    lost->packets += packets_lost(by_state[s], share);
  }
  return MQ_OK;
}

/* A packet that is larger than the buffer is lost whatever it meets, and the fit never sees it. */
static void set_losses(mq_link *link, sizes lost) {
  const mq_trace *trace = link->trace;
  sizes oversized = {0};
  for (size_t i = 0; i < trace->count; i++) {
    if (trace->sizes[i] > link->buffer) add_size(&oversized, trace->sizes[i]);
  }
  link->loss = trace->bytes > 0 ? (lost.bytes + oversized.bytes) / (double)trace->bytes : 0;
  link->batch_loss = (lost.packets + oversized.packets) / (double)trace->count;
}

static mq_status solve_fitted(mq_task *task, mq_link *link, mq_packet_scan packets,
                              mq_process *process, mq_queue *queue) {
  static const int64_t served[] = {MQ_LINK_CAPACITY};
  sizes *by_state = mq_alloc(task, &task->scratch, process->states, sizeof(sizes));
  sizes all = {0}, lost = {0};
  if (!by_state) return mq_failure(task);
  for (mq_packet_scan scan = packets; mq_packet_scan_next(&scan);) {
    add_size(&by_state[scan.state], scan.size);
    add_size(&all, scan.size);
  }
  double buffer = isinf(link->buffer) ? INFINITY : fmin(buffer_in_units(link, all), MQ_MAX_VALUE);
  MQ_TRY(mq_queue_init(task, queue, process, served, 1, buffer));
  MQ_TRY(mq_queue_solve(task, queue));
  MQ_TRY(sum_losses(task, queue, by_state, &lost));
  set_losses(link, lost);
  link->error = queue->error;
  link->batch_delay = mq_link_delay(task, packets, queue, 1 - lost.packets / all.packets);
  return task->status;
}

mq_status mq_link_solve(mq_task *task, mq_link *link) {
  mq_series series;
  MQ_TRY(choose_grain(task, link));
  MQ_TRY(mq_series_of_trace(task, link->trace, link->slot_seconds, link->unit_bytes, link->buffer,
                            &series));
  if (series.busy == 0) {
    set_losses(link, (sizes){0});
    return MQ_OK;
  }
  mq_process *process = NULL;
  mq_queue queue = {0};
  uint16_t *state_of_busy = NULL;
  if (mq_fit(task, &series, &MQ_DEFAULT_FIT, &process, &state_of_busy) == MQ_OK) {
    mq_packet_scan packets = {.link = link, .series = &series, .state_of_busy = state_of_busy};
    solve_fitted(task, link, packets, process, &queue);
  }
  mq_queue_clear(&queue);
  mq_process_release(process);
  return task->status;
}
