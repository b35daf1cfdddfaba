/* The queue with a buffer that it may fill. The frame's matrix is banded, and state reduction
 * solves it in time linear in the buffer. States that overload never reaches are left out, and so
 * is the geometric middle of a long buffer. A frame that soon forgets its start is just repeated.
 */
#include <math.h>

#include "model/slotted/banded.h"
#include "model/slotted/start.h"
#include "model/slotted/stretch.h"

/* In multiply-adds: a direct method needs no rule for when to stop. */
static const double WORTH_OF_MATRIX = 1e7;

static mq_banded shape_of(const mq_stretch *frame) {
  int64_t down = 0, up = 0, longest = frame->high - frame->low;
  for (int64_t state = frame->low; state <= frame->high; state++) {
    mq_band row = mq_stretch_row(frame, state);
    down = mq_most(down, state - row.first);
    up = mq_most(up, mq_band_end(row) - 1 - state);
    if (state == frame->free_first) state = frame->free_end - 1;
  }
  return mq_banded_shape((size_t)longest + 1, (size_t)mq_least(down, longest),
                         (size_t)mq_least(up, longest));
}

static double reduction_cost(double states, double down, double up) {
  return states * (down + 16) * (up + 16) / 2;
}

static mq_status reduce(mq_task *task, const mq_steps *steps, const mq_stretch *frame,
                        mq_band *law) {
  mq_banded chain = shape_of(frame);
  double cost = reduction_cost((double)chain.states, (double)chain.down, (double)chain.up);
  MQ_TRY(mq_steps_afford(task, steps, cost, mq_banded_entries(&chain)));
  mq_band stationary;
  MQ_TRY(mq_band_zeros(task, frame->low, frame->high + 1, &stationary));
  MQ_TRY(mq_banded_allocate(task, &chain));
  for (size_t i = 0; i < chain.states; i++) {
    mq_band row = mq_stretch_row(frame, frame->low + (int64_t)i);
    mq_band_add_clamped(mq_banded_row(&chain, i), mq_band_shift(row, -frame->low));
    MQ_TRY(mq_work(task, (double)row.count));
  }
  MQ_TRY(mq_banded_stationary(task, &chain, stationary.at));
  mq_pool_give_back(&task->scratch, chain.p.at);
  return mq_stretch_apply(task, frame, stationary, law);
}

/* The states that are free and are entered only from free states. */
static mq_band interior(const mq_stretch *frame) {
  int64_t first = frame->free_first, end = frame->free_end;
  if (frame->low < first) {
    first = mq_most(first, mq_band_end(mq_stretch_extent(frame, frame->low, first)));
  }
  if (end <= frame->high) end = mq_least(end, mq_stretch_extent(frame, end, frame->high + 1).first);
  return (mq_band){.first = first, .count = (size_t)mq_most(end - first, 0)};
}

/* Puts back enough of the gap that it stays geometric all through the frame, and that what is still
 * left out is whole frames' worth of service, which only shifts the delays. */
static mq_status narrow_gap(mq_task *task, const mq_steps *steps, const mq_stretch *frame,
                            mq_gap gap, mq_start *start) {
  int64_t capacity = 0;
  for (size_t i = 0; i < steps->count; i++) capacity += steps->at[i].served;
  int64_t repeats = (int64_t)(gap.series.period / mq_gcd(gap.series.period, (uint64_t)capacity));
  if (capacity > 0 && capacity < gap.length / repeats) {
    int64_t cycle = repeats * capacity, margin = cycle + 2 * capacity + mq_band_end(frame->kernel);
    int64_t cycles = mq_most(gap.length - margin - capacity, 0) / cycle;
    start->gap = (mq_gap){gap.at + margin, cycles * cycle, gap.series};
    gap.length -= start->gap.length;
  }
  MQ_TRY(mq_gap_fill(task, gap, start->law, &start->law));
  mq_band_normalise(start->law);
  return MQ_OK;
}

/* If a shorter buffer's law is geometric over more states than one move spans, then continuing that
 * series solves the balance equations of the longer buffer too. */
static mq_status reduce_shortest(mq_task *task, const mq_steps *steps, mq_stretch *frame,
                                 mq_start *start) {
  mq_band inner = interior(frame);
  mq_geometric series = {0, 0};
  if (inner.count > 0) MQ_TRY(mq_kernel_series(task, frame->kernel, &series));
  int64_t period = (int64_t)series.period, room = (int64_t)inner.count;
  int64_t third =
      period + 16 + mq_most(mq_band_end(frame->kernel), 0) - mq_least(frame->kernel.first, 0);
  for (; period > 0 && 6 * third <= room; third *= 2) {
    mq_gap gap = {inner.first + 2 * third, (room - 3 * third) / period * period, series};
    mq_stretch_shorten(frame, gap.length);
    MQ_TRY(reduce(task, steps, frame, &start->law));
    mq_stretch_shorten(frame, -gap.length);
    mq_band middle = mq_band_slice(start->law, gap.at - third, gap.at);
    if (mq_band_is_geometric(middle, series)) return narrow_gap(task, steps, frame, gap, start);
  }
  return reduce(task, steps, frame, &start->law);
}

static mq_status by_matrix(mq_task *task, mq_bounds *bounds, const mq_steps *steps,
                           mq_start *start) {
  mq_stretch frame;
  mq_status status = mq_stretch_build(task, bounds, steps, &frame);
  if (status == MQ_OK) status = reduce_shortest(task, steps, &frame, start);
  mq_pool_clear(&frame.pool);
  return status;
}

static double matrix_cost(const mq_bounds *bounds, const mq_steps *steps, mq_stretch *frame) {
  double rows = (double)mq_stretch_shape(bounds, steps->buffer, frame);
  double states = (double)(frame->high - frame->low + 1);
  double up = (double)mq_envelope_distances(bounds, &frame->envelope, MQ_UP).final;
  double down = (double)mq_envelope_distances(bounds, &frame->envelope, MQ_DOWN).final;
  double width = fmin(up + down, (double)steps->buffer) + 1;
  up = fmin(fmax(up, 0), states);
  down = fmin(fmax(down, 0), states);
  states = fmin(states, rows + 4 * (up + down + 16));
  if (!mq_steps_can_afford(steps, 0, 2 * rows * width + states * fmin(states, up + down))) {
    return INFINITY;
  }
  return mq_stretch_cost(steps, rows, width) / 2 + reduction_cost(states, down, up);
}

/* The queue has one closed class unless nothing is random. Then only a start from full, which
 * overload leads to anyway, differs from a start from empty. */
static mq_status solve(mq_task *task, mq_bounds *bounds, const mq_steps *steps, mq_stretch *frame,
                       mq_long_run run, mq_start *start) {
  MQ_TRY(mq_band_point(task, mq_steps_drift(steps) > 0 ? steps->buffer : 0, &start->law));
  double variance = mq_steps_variance(steps);
  if (variance == 0) return mq_start_settle(task, steps, NULL, 1, start);
  double matrix = matrix_cost(bounds, steps, frame), states = (double)(frame->high - frame->low);
  double frames = fmin(run.frames, 2 + 6 * states * states / variance);
  double width = fmin((double)steps->buffer, 2 * run.spread + run.tail);
  double sweeps = mq_settle_sweeps(frames) * mq_steps_cost(steps, width);
  MQ_TRY(mq_steps_afford(task, steps, fmin(matrix, sweeps), 0));
  if (matrix < sweeps + WORTH_OF_MATRIX) return by_matrix(task, bounds, steps, start);
  return mq_start_settle(task, steps, NULL, frames, start);
}

mq_status mq_start_finite(mq_task *task, const mq_steps *steps, mq_start *start) {
  mq_bounds *bounds = mq_bounds_new(task, steps->negligible);
  if (!bounds) return mq_failure(task);
  mq_stretch frame;
  MQ_TRY(mq_envelope_of_steps(task, bounds, steps, &frame.envelope));
  double drift = mq_steps_drift(steps);
  mq_long_run run =
      mq_envelope_long_run(bounds, &frame.envelope, drift, drift > 0 ? MQ_DOWN : MQ_UP);
  mq_steps reached = *steps;
  if (drift > 0 && run.reach < (double)steps->buffer) reached.buffer = (int64_t)ceil(run.reach);
  MQ_TRY(solve(task, bounds, &reached, &frame, run, start));
  start->law.first += steps->buffer - reached.buffer;
  start->gap.at += steps->buffer - reached.buffer;
  return MQ_OK;
}
