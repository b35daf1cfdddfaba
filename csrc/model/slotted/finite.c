/* The queue with a buffer that it may fill. The frame's matrix is banded, and state reduction
 * solves it in time linear in the buffer: stored whole (banded.c), or row by row if the frame
 * serves little (narrow.c). States that overload never reaches are left out, and so is the
 * geometric middle of a long buffer. A frame that soon forgets its start is just repeated. */
#include <math.h>

#include "model/slotted/banded.h"
#include "model/slotted/narrow.h"
#include "model/slotted/single.h"
#include "model/slotted/start.h"
#include "model/slotted/stretch.h"

/* In multiply-adds: a direct method needs no rule for when to stop, and a law with its middle left
 * out is quicker to carry through the frame. */
static const double WORTH_OF_DIRECT = 1e7, WORTH_OF_GAP = 5e6;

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

/* A chain that can be solved with `removed` of its interior states left out. */
typedef struct {
  const mq_steps *steps;
  mq_band kernel, interior;
  mq_stretch *stretch; /* or else */
  const mq_narrow *narrow;
} frame_chain;

static mq_status solve_without(mq_task *task, const frame_chain *chain, int64_t removed,
                               mq_band *law) {
  if (chain->narrow) {
    return mq_narrow_stationary(task, chain->narrow, chain->steps->buffer - removed, law);
  }
  mq_stretch_shorten(chain->stretch, removed);
  MQ_TRY(reduce(task, chain->steps, chain->stretch, law));
  mq_stretch_shorten(chain->stretch, -removed);
  return MQ_OK;
}

/* Puts back enough of the gap that it stays geometric all through the frame, and that what is still
 * left out is whole frames' worth of service, which only shifts the delays. */
static mq_status keep_gap(mq_task *task, const frame_chain *chain, mq_gap gap, mq_start *start) {
  int64_t capacity = mq_steps_capacity(chain->steps);
  int64_t repeats = (int64_t)(gap.series.period / mq_gcd(gap.series.period, (uint64_t)capacity));
  if (capacity > 0 && capacity < gap.length / repeats) {
    int64_t cycle = repeats * capacity, margin = cycle + 2 * capacity + mq_band_end(chain->kernel);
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
static mq_status solve_shortest(mq_task *task, const frame_chain *chain, mq_start *start) {
  mq_band kernel = chain->kernel;
  mq_geometric series = {0, 0};
  int64_t room = (int64_t)chain->interior.count;
  if (room > 0) MQ_TRY(mq_kernel_series(task, kernel, &series));
  int64_t period = (int64_t)series.period;
  int64_t third = period + 16 + mq_most(mq_band_end(kernel), 0) - mq_least(kernel.first, 0);
  for (; period > 0 && 6 * third <= room; third *= 2) {
    mq_gap gap = {chain->interior.first + 2 * third, (room - 3 * third) / period * period, series};
    MQ_TRY(solve_without(task, chain, gap.length, &start->law));
    mq_band middle = mq_band_slice(start->law, gap.at - third, gap.at);
    if (mq_band_is_geometric(middle, series)) return keep_gap(task, chain, gap, start);
  }
  return solve_without(task, chain, 0, &start->law);
}

static mq_status by_matrix(mq_task *task, mq_bounds *bounds, const mq_steps *steps,
                           mq_start *start) {
  mq_stretch frame = {0};
  mq_status status = mq_stretch_build(task, bounds, steps, &frame);
  if (status == MQ_OK) {
    status = solve_shortest(
        task, &(frame_chain){steps, frame.kernel, interior(&frame), &frame, NULL}, start);
  }
  mq_pool_clear(&frame.pool);
  return status;
}

static mq_status by_narrow(mq_task *task, const mq_steps *steps, mq_start *start) {
  mq_narrow narrow;
  MQ_TRY(mq_narrow_build(task, steps, &narrow));
  int64_t edge = 2 * narrow.capacity, first = edge + mq_most(mq_band_end(narrow.kernel), 0);
  mq_band inner = {.first = first, .count = (size_t)mq_most(steps->buffer - edge - first, 0)};
  return solve_shortest(task, &(frame_chain){steps, narrow.kernel, inner, NULL, &narrow}, start);
}

/* In multiply-adds, and supposing that a long buffer can be shortened. */
typedef struct {
  double matrix, narrow;
} costs;

static costs estimate(const mq_bounds *bounds, const mq_steps *steps, mq_stretch *frame) {
  double rows = (double)mq_stretch_shape(bounds, steps->buffer, frame);
  double states = (double)(frame->high - frame->low + 1), all = (double)steps->buffer + 1;
  double up = (double)mq_envelope_distances(bounds, &frame->envelope, MQ_UP).final;
  double down = (double)mq_envelope_distances(bounds, &frame->envelope, MQ_DOWN).final;
  double width = fmin(up + down + 1, all),
         span = fmin(up + 2 * (double)mq_steps_capacity(steps), all);
  costs cost = {INFINITY, mq_narrow_cost(steps, fmin(all, 7 * (span + 16)), span)};
  up = fmin(fmax(up, 0), states);
  down = fmin(fmax(down, 0), states);
  states = fmin(states, rows + 4 * (up + down + 16));
  if (mq_steps_can_afford(steps, 0, 2 * rows * width + states * fmin(states, up + down))) {
    cost.matrix = mq_stretch_cost(steps, rows, width) / 2 + reduction_cost(states, down, up);
  }
  return cost;
}

/* The queue has one closed class unless nothing is random. Then only a start from full, which
 * overload leads to anyway, differs from a start from empty. */
static mq_status solve(mq_task *task, mq_bounds *bounds, const mq_steps *steps, mq_stretch *frame,
                       mq_long_run run, mq_start *start) {
  MQ_TRY(mq_band_point(task, mq_steps_drift(steps) > 0 ? steps->buffer : 0, &start->law));
  double variance = mq_steps_variance(steps);
  if (variance == 0) return mq_start_settle(task, steps, NULL, 1, start);
  costs cost = estimate(bounds, steps, frame);
  double single = mq_single_cost(steps) + WORTH_OF_GAP;
  double direct = fmin(single, fmin(cost.matrix, cost.narrow)),
         states = (double)(frame->high - frame->low);
  double frames = fmin(run.frames, 2 + 6 * states * states / variance);
  double width = fmin((double)steps->buffer, 2 * run.spread + run.tail);
  double sweeps = mq_settle_sweeps(frames) * mq_steps_cost(steps, width);
  MQ_TRY(mq_steps_afford(task, steps, fmin(direct, sweeps), 0));
  if (sweeps + WORTH_OF_DIRECT < direct) return mq_start_settle(task, steps, NULL, frames, start);
  if (single == direct) return mq_single_stationary(task, steps, &start->law);
  if (cost.narrow < cost.matrix) return by_narrow(task, steps, start);
  return by_matrix(task, bounds, steps, start);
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
