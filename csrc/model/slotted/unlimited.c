/* The queue with no buffer, by whichever of four ways is cheapest:
 * - a frame that soon forgets its start is repeated until the law settles;
 * - a frame of one step is Lindley's recursion, whose law is the renewal measure of its ladder,
 *   or, if its steps lie far apart, the visits of one excursion;
 * - the frame's matrix is built, closed above by ladder heights, and solved by state reduction;
 * - where that matrix would be too large, the same closed chain is iterated without it. */
#include <math.h>

#include "model/slotted/start.h"
#include "model/slotted/stretch.h"
#include "numeric/chain.h"

enum { TILE = 128 };

/* Turns the law of where a fall from j lands into that from j + 1: all lands one higher, and what
 * then stands on the border falls again. */
static void raise_landing(mq_band landing, mq_band fall) {
  double again = landing.at[landing.count - 1];
  for (size_t i = landing.count - 1; i > 0; i--)
    landing.at[i] = landing.at[i - 1] + again * fall.at[i];
  landing.at[0] = again * fall.at[0];
}

static mq_band matrix_row(mq_matrix matrix, size_t row, int64_t first) {
  return (mq_band){first, matrix.stride, matrix.at + row * matrix.stride, NULL};
}

/* Adds to the chain the trips that start with a move to one of TILE states from `first`. */
static mq_status add_trips(mq_task *task, const mq_stretch *frame, const mq_closure *closure,
                           int64_t first, mq_band landing, mq_matrix chain) {
  size_t states = chain.stride;
  mq_matrix leave = {mq_vector(task, 2 * states * TILE), TILE};
  if (!leave.at) return mq_failure(task);
  mq_matrix land = {leave.at + states * TILE, states};
  for (size_t i = 0; i < states; i++) {
    mq_band_add(matrix_row(leave, i, first), 1, mq_stretch_row(frame, frame->low + (int64_t)i));
  }
  for (size_t j = 0; j < TILE; j++) {
    mq_band_add_clamped(matrix_row(land, j, frame->low), landing);
    raise_landing(landing, closure->fall);
  }
  mq_gemm(chain, leave, land, states, states, TILE);
  mq_pool_give_back(&task->scratch, leave.at);
  return mq_work(task, (double)(states * states * TILE) / 4);
}

/* The chain that watches the queue only while it is below the border. */
static mq_status censor(mq_task *task, const mq_stretch *frame, const mq_closure *closure,
                        mq_matrix chain) {
  int64_t border = closure->border, end = mq_band_end(mq_stretch_extent(frame, frame->low, border));
  for (size_t i = 0; i < chain.stride; i++) {
    mq_band row = mq_stretch_row(frame, frame->low + (int64_t)i);
    mq_band_add_clamped(matrix_row(chain, i, frame->low), mq_band_slice(row, 0, border));
  }
  mq_band landing;
  MQ_TRY(mq_band_copy(task, &task->scratch, mq_band_shift(closure->fall, border), &landing));
  for (int64_t first = border; first < end; first += TILE) {
    MQ_TRY(add_trips(task, frame, closure, first, landing, chain));
  }
  return MQ_OK;
}

static mq_status reduce(mq_task *task, const mq_steps *steps, const mq_stretch *frame,
                        mq_start *start) {
  mq_closure closure;
  MQ_TRY(mq_closure_new(task, frame->kernel, mq_most(frame->free_first, frame->low + 1), &closure));
  mq_band watched;
  MQ_TRY(mq_band_zeros(task, frame->low, closure.border, &watched));
  mq_matrix chain = {mq_vector(task, watched.count * watched.count), watched.count};
  if (!chain.at) return mq_failure(task);
  MQ_TRY(censor(task, frame, &closure, chain));
  MQ_TRY(mq_chain_stationary(task, chain, watched.count, NULL, watched.at));
  MQ_TRY(mq_stretch_apply(task, frame, watched, &start->law));
  return mq_closure_complete(task, &closure, steps, &start->law, &start->series);
}

static mq_status by_matrix(mq_task *task, mq_bounds *bounds, const mq_steps *steps,
                           mq_start *start) {
  mq_stretch frame;
  mq_status status = mq_stretch_build(task, bounds, steps, &frame);
  if (status == MQ_OK) status = reduce(task, steps, &frame, start);
  mq_pool_clear(&frame.pool);
  return status;
}

static mq_status kernel_of(mq_task *task, const mq_steps *steps, mq_band *kernel) {
  MQ_TRY(mq_steps_arrivals(task, steps, kernel));
  kernel->first -= mq_steps_capacity(steps);
  return MQ_OK;
}

/* A border of 0 is for a single step, which needs no iteration. */
static mq_status by_ladder(mq_task *task, const mq_steps *steps, int64_t border, double plain,
                           mq_start *start) {
  mq_band kernel;
  MQ_TRY(kernel_of(task, steps, &kernel));
  if (border > 0) kernel = mq_band_trim(mq_band_slice(kernel, -border, INT64_MAX), 0);
  mq_closure closure;
  MQ_TRY(mq_closure_new(task, kernel, border, &closure));
  if (border > 0) MQ_TRY(mq_start_settle(task, steps, &closure, plain, start));
  return mq_closure_complete(task, &closure, steps, &start->law, &start->series);
}

typedef struct {
  double sweeps, ladder, matrix; /* in multiply-adds */
  double closed_frames;          /* that the closed chain takes to settle */
} costs;

static costs estimate(const mq_bounds *bounds, const mq_steps *steps, mq_stretch *frame,
                      mq_long_run run) {
  double rows = (double)mq_stretch_shape(bounds, MQ_NO_BUFFER, frame) + 1;
  double up = (double)mq_envelope_distances(bounds, &frame->envelope, MQ_UP).final;
  double down = (double)mq_envelope_distances(bounds, &frame->envelope, MQ_DOWN).final;
  double width = up + down + 1, rise = fmax(up, 0), border = (double)frame->free_first + 1;
  double closing = 30 * down * (width + 500) + (run.spread + 3 * rise) * (rise + down);
  double mixing = fmin(6 * border * border / mq_steps_variance(steps),
                       30 * border / fabs(mq_steps_drift(steps)));
  double sweep = mq_steps_cost(steps, rows + run.spread) + 2 * mq_convolution_cost(width, width);
  costs cost = {run.frames * mq_steps_cost(steps, run.spread + run.tail), closing, INFINITY,
                fmin(run.frames, 40 + mixing)};
  if (steps->count == 1) return cost;
  cost.ladder += mq_settle_sweeps(cost.closed_frames) * sweep;
  if (mq_steps_can_afford(steps, 0, 3 * rows * (rows + width))) {
    cost.matrix =
        closing + (mq_stretch_cost(steps, rows, width) + rows * rows * (rows + width)) / 2;
  }
  return cost;
}

mq_status mq_start_unlimited(mq_task *task, const mq_steps *steps, mq_start *start) {
  const double worth_of_series = 3e6; /* only a ladder finds the exact tail */
  mq_bounds *bounds = mq_bounds_new(task, steps->negligible);
  if (!bounds) return mq_failure(task);
  mq_stretch frame;
  MQ_TRY(mq_envelope_of_steps(task, bounds, steps, &frame.envelope));
  mq_long_run run = mq_envelope_long_run(bounds, &frame.envelope, mq_steps_drift(steps), MQ_UP);
  start->spread = run.spread;
  MQ_TRY(mq_band_point(task, 0, &start->law));
  if (mq_steps_variance(steps) == 0) return mq_start_settle(task, steps, NULL, 1, start);
  costs cost = estimate(bounds, steps, &frame, run);
  double closed = fmin(cost.ladder, cost.matrix);
  if (steps->count == 1 && fmin(closed, cost.sweeps) > worth_of_series) {
    mq_band kernel;
    MQ_TRY(kernel_of(task, steps, &kernel));
    MQ_TRY(mq_kernel_excursion(task, kernel, &start->law, &start->error));
    if (start->law.count > 1) return MQ_OK;
  }
  MQ_TRY(mq_steps_afford(task, steps, fmin(closed, cost.sweeps), 0));
  if (cost.sweeps + worth_of_series < closed)
    return mq_start_settle(task, steps, NULL, run.frames, start);
  if (cost.matrix <= cost.ladder + worth_of_series) return by_matrix(task, bounds, steps, start);
  return by_ladder(task, steps, steps->count == 1 ? 0 : frame.free_first + 1, cost.closed_frames,
                   start);
}
