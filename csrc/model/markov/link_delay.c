/* A slot is long beside a packet, so the model's backlog alone would miss most of a light load's
 * delay. Each state therefore also keeps where its packets fall within a slot: the bytes `own` that
 * the slot's own packets put before a packet's end, and the capacity `spare` that they left unused
 * until then. A packet that meets a backlog waits for own + max(backlog - spare, 0) bytes. */
#include "model/markov/link_delay.h"

#include <math.h>

#include "dist/algebra.h"
#include "dist/table.h"
#include "numeric/kernels.h"
#include "trace/tally.h"

enum { SPARES = MQ_LINK_CAPACITY + 1, MAX_GRAINS = 1 << 21, MAX_GRAINS_A_UNIT = 256 };

bool mq_packet_scan_next(mq_packet_scan *scan) {
  const mq_trace *trace = scan->link->trace;
  do {
    if (scan->next == trace->count) return false;
    scan->index = scan->next++;
    scan->size = trace->sizes[scan->index];
  } while (scan->size == 0 || scan->size > scan->link->buffer);
  scan->slot = mq_trace_bin(trace, scan->index, scan->link->slot_seconds);
  while (scan->series->slot[scan->busy] < scan->slot) scan->busy++;
  scan->state = scan->state_of_busy[scan->busy];
  return true;
}

/* A table of bytes to wait for, in grains: at[fraction * levels + level]. */
typedef struct {
  size_t grains; /* in a unit */
  size_t states, levels;
  size_t most_own; /* units */
  double *at;
} waits;

/* Counts the packets by (own, spare, state), packed into one number. */
static mq_status place_packets(mq_task *task, mq_packet_scan *scan, const waits *w,
                               mq_tally *places) {
  const mq_link *link = scan->link;
  double slot = -1, brought = 0, spare = 0;
  while (mq_packet_scan_next(scan)) {
    if (scan->slot != slot) slot = scan->slot, brought = spare = 0;
    double elapsed = mq_trace_seconds(link->trace, scan->index) / link->slot_seconds - slot;
    double sent = elapsed * MQ_LINK_CAPACITY;
    spare = fmin(fmax(spare, sent - brought), MQ_LINK_CAPACITY);
    brought += scan->size / link->unit_bytes;
    double own = fmin(brought + spare - sent, (double)w->most_own);
    double place = fmax(round(own * (double)w->grains), 1) * SPARES + round(spare);
    MQ_TRY(mq_tally_add(task, places, (int64_t)((size_t)place * w->states + scan->state), 1));
  }
  return MQ_OK;
}

static void add_place(const waits *w, const mq_queue *queue, const mq_backlog *backlog,
                      size_t place, double packets) {
  size_t state = place % w->states, spare = place / w->states % SPARES;
  size_t own = place / w->states / SPARES, level = own / w->grains;
  const double *found = mq_backlog_row(backlog, state);
  double *out = w->at + own % w->grains * w->levels + level;
  double weight = packets / queue->process->stationary[state];
  out[0] += weight * mq_sum(found, spare + 1);
  mq_axpy(out + 1, weight, found + spare + 1, w->levels - level - 1);
}

/* In grains, in increasing order. */
static double *tabulate(mq_task *task, mq_packet_scan *packets, const mq_queue *queue, waits *w) {
  mq_backlog backlog = {0};
  mq_tally places = {0};
  w->at = mq_vector(task, w->grains * w->levels);
  double *table = mq_vector(task, w->grains * w->levels);
  if (!w->at || !table || place_packets(task, packets, w, &places) != MQ_OK ||
      mq_backlog_copy(task, &task->scratch, &backlog, &queue->first) != MQ_OK ||
      mq_backlog_extend(task, &task->scratch, &backlog, w->levels + SPARES) != MQ_OK) {
    return NULL;
  }
  for (size_t i = 0; i < places.capacity; i++) {
    if (places.cells[i].weight == 0) continue;
    add_place(w, queue, &backlog, (size_t)places.cells[i].value, places.cells[i].weight);
    if (mq_work(task, (double)w->levels) != MQ_OK) return NULL;
  }
  for (size_t i = 0; i < w->grains * w->levels; i++) {
    table[i] = w->at[i % w->grains * w->levels + i / w->grains];
  }
  return table;
}

/* No accepted packet waits for more than the buffer. Of those that would, the ones that are not
 * lost have squeezed into the room of about one packet at its end. */
static size_t stop_at_buffer(double *table, size_t count, size_t full, size_t packet,
                             double accepted) {
  double beyond = mq_sum(table + full + 1, count - full - 1);
  double squeezed = beyond - (1 - accepted) * mq_sum(table, count);
  size_t width = mq_max_size(1, mq_min_size(packet, full / 2));
  for (size_t i = 0; squeezed > 0 && i < width; i++) table[full - i] += squeezed / (double)width;
  return full + 1;
}

static waits plan_waits(const mq_link *link, const mq_queue *queue) {
  size_t most_own = queue->system.most_arrivals + SPARES;
  size_t levels = queue->first.levels + most_own + 2;
  double grains = fmin(fmin(link->unit_bytes, MAX_GRAINS_A_UNIT), MAX_GRAINS / (double)levels);
  return (waits){(size_t)1 << ilogb(fmax(grains, 1)), queue->system.states, levels, most_own, NULL};
}

mq_law *mq_link_delay(mq_task *task, mq_packet_scan packets, const mq_queue *queue,
                      double accepted) {
  const mq_link *link = packets.link;
  waits w = plan_waits(link, queue);
  double grain = link->unit_bytes / (double)w.grains;
  double *weights = tabulate(task, &packets, queue, &w);
  if (!weights) return NULL;
  mq_table table = {
      "batch delay",      0,    weights, w.grains * w.levels, w.grains * queue->first.period,
      queue->first.decay, 1e-42};
  if (link->buffer / grain < (double)table.count) {
    double packet = (double)link->trace->bytes / (double)link->trace->count;
    table.count = stop_at_buffer(weights, table.count, (size_t)(link->buffer / grain),
                                 (size_t)(fmin(packet, link->buffer) / grain), accepted);
  }
  mq_law *in_grains = mq_law_table(task, &table);
  mq_law *in_seconds = in_grains ? mq_law_affine(task, in_grains, 8 * grain / link->rate, 0) : NULL;
  mq_law_release(in_grains);
  return in_seconds;
}
