/* The batch queue's other laws, each one or two convolutions away from the occupancy at arrivals.
 */
#include <math.h>

#include "model/batch/steps.h"
#include "model/delay.h"
#include "numeric/kernels.h"

/* The occupancy at arrivals from level 0, and the shape of a result that is made from it. */
typedef struct {
  mq_span sizes, before;
  mq_table result;
} source;

/* A geometric tail is unrolled until the result has one too, and `lookahead` levels further. */
static mq_status unroll(mq_task *task, const mq_batch *queue, double lookahead, source *s) {
  mq_table table = mq_law_as_table(queue->at_arrival);
  size_t known = (size_t)table.first + table.count, reached = known + queue->size_reach;
  s->result = (mq_table){.period = table.period, .decay = table.decay, .cut = table.cut};
  s->result.count = (size_t)fmin((double)(reached + table.period), queue->model.buffer + 1);
  if (table.period == 0) s->result.count = mq_min_size(s->result.count, reached);
  double count = table.period > 0 ? (double)s->result.count + lookahead : (double)known;
  MQ_TRY(mq_batch_tabulate_cut(task, queue->model.size, 1, (double)queue->size_reach,
                               queue->model.buffer + 1, &s->sizes));
  MQ_TRY(mq_batch_tabulate(task, queue->at_arrival, 1, count, &s->before));
  s->before.count--; /* drops the lumped rest */
  return MQ_OK;
}

/* Slot j of a gap, if the gap lasts that long, holds j * servers fewer units than its start. */
static mq_status count_slots(mq_task *task, const mq_batch_model *m, mq_span after, size_t slots,
                             double *out) {
  size_t stride = (size_t)m->servers, width = (slots - 1) * stride + 1;
  double *tails = mq_vector(task, slots + 1), *idle = mq_vector(task, slots + 1);
  double *kernel = mq_vector(task, width);
  if (!tails || !idle || !kernel) return mq_failure(task);
  MQ_TRY(mq_law_fill_tails(task, m->gap, 0, slots + 1, tails));
  MQ_TRY(mq_batch_excesses(task, m->gap, tails, slots + 1, idle));
  for (size_t j = 0; j < slots; j++) kernel[j * stride] = tails[j];
  MQ_TRY(mq_batch_drain(task, after, (mq_span){kernel, width}, out));
  long double empty = 0;
  for (size_t level = 0; level < after.count && level <= slots * stride; level++) {
    empty += after.at[level] * idle[(level + stride - 1) / stride];
  }
  out[0] = (double)empty;
  return MQ_OK;
}

static mq_status tabulate_occupancy(mq_task *task, const mq_batch *queue, source *s) {
  const mq_batch_model *m = &queue->model;
  mq_table table = mq_law_as_table(queue->at_arrival);
  double levels = (double)((size_t)table.first + table.count + queue->size_reach);
  if (table.period > 0) levels += 120 * (double)table.period / table.decay;
  double slots =
      mq_batch_reach(task, m->gap, 1e-60, ceil(fmin(levels, m->buffer + 1) / m->servers));
  mq_span after;
  MQ_TRY(unroll(task, queue, (slots - 1) * m->servers + m->servers * (m->servers < levels), s));
  MQ_TRY(mq_batch_admit(task, m, s->sizes, s->before, &after));
  double *weights = mq_vector(task, after.count);
  if (!weights) return mq_failure(task);
  s->result.weights = weights;
  return count_slots(task, m, after, (size_t)slots, weights);
}

mq_law *mq_batch_occupancy(mq_task *task, mq_batch *queue) {
  source s;
  if (queue->occupancy || tabulate_occupancy(task, queue, &s) != MQ_OK) return queue->occupancy;
  s.result.name = "occupancy";
  return queue->occupancy = mq_batch_result(task, &queue->model, &s.result, 0);
}

static mq_law *nothing_accepted(mq_task *task, const mq_batch *queue, const char *what) {
  mq_task_record(task, MQ_INVALID,
                 "no %s is ever accepted, so there is no delay: size has mean %g and buffer is %g",
                 what, mq_law_mean(task, queue->model.size), queue->model.buffer);
  return NULL;
}

mq_law *mq_batch_delay(mq_task *task, mq_batch *queue) {
  if (queue->delay) return queue->delay;
  if (queue->admission.accepted == 0) return nothing_accepted(task, queue, "unit");
  mq_law *occupancy = mq_batch_occupancy(task, queue);
  if (occupancy) queue->delay = mq_delay_from_occupancy(task, occupancy, queue->model.servers);
  return queue->delay;
}

/* Where the last unit of a non-empty batch that fits comes to stand. */
static mq_law *last_position(mq_task *task, const mq_batch *queue) {
  source s;
  if (unroll(task, queue, 0, &s) != MQ_OK) return NULL;
  double *weights = mq_vector(task, s.result.count);
  mq_span non_empty = {s.sizes.at + 1, s.sizes.count - 1};
  if (!weights ||
      mq_convolve_range(task, weights + 1, 0, s.result.count - 1, s.before, non_empty) != MQ_OK) {
    return NULL;
  }
  double share = mq_sum(weights, s.result.count);
  if (share == 0) return nothing_accepted(task, queue, "whole batch");
  s.result.cut /= share;
  if (s.result.cut > 1e-36 || share < 1e-260) {
    mq_task_record(
        task, MQ_INACCURATE,
        "batch_delay: only %.1e of the batches are accepted whole, too few to know their "
        "delay; lower the load, or use delay()",
        share);
    return NULL;
  }
  s.result.name = "position";
  s.result.weights = weights;
  return mq_batch_result(task, &queue->model, &s.result, 0);
}

mq_law *mq_batch_last_delay(mq_task *task, mq_batch *queue) {
  if (queue->batch_delay) return queue->batch_delay;
  mq_law *position = last_position(task, queue);
  if (!position) return NULL;
  queue->batch_delay = mq_delay_from_position(task, "batch delay", position, queue->model.servers);
  mq_law_release(position);
  return queue->batch_delay;
}
