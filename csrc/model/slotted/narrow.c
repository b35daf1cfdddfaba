/* State reduction from the empty queue upwards. Only the `capacity` states above a state lead into
 * it, so only their rows are held, and each is made when it is first needed. That takes
 * buffer x capacity x width operations and buffer x capacity numbers, and no subtraction. */
#include "model/slotted/narrow.h"

#include <math.h>
#include <string.h>

/* No probability passes the one, and no ratio of inflow to outflow the inverse of the other, so no
 * product overflows. */
static const double RESCALE_AT = 1e6, LEAST_OUTFLOW = 1e-298;

static double reduction_cost(double states, double capacity, double width) {
  const double uncached = 4; /* a multiply-add in a long row, over one in a matrix product */
  return uncached * states * (capacity + 3) * (width + 30);
}

double mq_narrow_cost(const mq_steps *steps, double states, double width) {
  double capacity = (double)mq_steps_capacity(steps);
  if (2 * capacity >= (double)steps->buffer) return INFINITY;
  if (!mq_steps_can_afford(steps, 0, capacity * (states + 3 * width))) return INFINITY;
  return 2 * (capacity + 1) * mq_steps_cost(steps, width) + reduction_cost(states, capacity, width);
}

/* Takes a column back through one step. Arrivals that fill the buffer all end at distance 0. */
static mq_status step_back(mq_task *task, const mq_steps *steps, mq_step step, mq_band *column) {
  mq_band after = mq_band_shift(*column, -step.served), arrivals = step.arrivals->law, fitting;
  double full = mq_band_get(after, 0), tail = 0;
  MQ_TRY(mq_band_convolve_within(task, mq_band_slice(after, 1, INT64_MAX), arrivals, 0,
                                 steps->buffer + 1, &fitting));
  int64_t end = mq_most(fitting.count > 0 ? mq_band_end(fitting) : 0, mq_band_end(arrivals));
  MQ_TRY(mq_band_zeros(task, 0, end, column));
  for (int64_t u = mq_band_end(arrivals) - 1; u >= 0; u--) {
    tail += mq_band_get(arrivals, u);
    column->at[u] = full * tail;
  }
  mq_band_add(*column, 1, fitting);
  *column = mq_band_trim(mq_band_slice(*column, 0, steps->buffer + 1), steps->negligible);
  mq_band_drop(task, fitting);
  mq_band_drop(task, after);
  return mq_work(task, 4 * (double)end);
}

mq_status mq_narrow_build(mq_task *task, const mq_steps *steps, mq_narrow *chain) {
  int64_t capacity = mq_steps_capacity(steps);
  mq_band *bands = mq_alloc(task, &task->scratch, 2 * (size_t)capacity + 1, sizeof *bands);
  if (!bands) return mq_failure(task);
  *chain = (mq_narrow){steps, capacity, {0}, bands, bands + capacity};
  MQ_TRY(mq_steps_arrivals(task, steps, &chain->kernel));
  chain->kernel.first -= capacity;
  for (int64_t state = 0; state < capacity; state++) {
    MQ_TRY(mq_band_point(task, state, &chain->low_rows[state]));
    MQ_TRY(mq_steps_run(task, steps, &chain->low_rows[state]));
  }
  for (int64_t j = 0; j <= capacity; j++) {
    MQ_TRY(mq_band_point(task, j, &chain->high_columns[j]));
    for (size_t i = steps->count; i-- > 0;) {
      MQ_TRY(step_back(task, steps, steps->at[i], &chain->high_columns[j]));
    }
  }
  return MQ_OK;
}

typedef struct {
  const mq_narrow *chain;
  int64_t buffer;
  size_t width;
  double *rows;    /* a ring of capacity + 1 */
  double *inflows; /* into each state from each above it, over its outflow upwards */
} reduction;

static mq_band row_of(const reduction *r, int64_t state) {
  int64_t capacity = r->chain->capacity;
  double *at = r->rows + (size_t)(state % (capacity + 1)) * r->width;
  return mq_band_slice((mq_band){state - capacity, r->width, at, NULL}, 0, r->buffer + 1);
}

static void make_row(const reduction *r, int64_t state) {
  const mq_narrow *chain = r->chain;
  mq_band row = row_of(r, state);
  memset(row.at, 0, row.count * sizeof(double));
  if (state < chain->capacity) {
    mq_band_add(row, 1, chain->low_rows[state]);
    return;
  }
  int64_t high = r->buffer - chain->capacity;
  mq_band_add(mq_band_slice(row, 0, high), 1, mq_band_shift(chain->kernel, state));
  for (int64_t k = mq_most(high, row.first); k < mq_band_end(row); k++) {
    row.at[k - row.first] = mq_band_get(chain->high_columns[r->buffer - k], r->buffer - state);
  }
}

/* Fails for a state with no way up: the highest of the closed class. */
static bool eliminate(const reduction *r, int64_t state) {
  int64_t capacity = r->chain->capacity;
  mq_band exits = mq_band_slice(row_of(r, state), state + 1, INT64_MAX);
  double outflow = mq_band_sum(exits);
  if (outflow < LEAST_OUTFLOW) return false;
  for (int64_t above = 1; above <= mq_least(capacity, r->buffer - state); above++) {
    mq_band row = row_of(r, state + above);
    double share = mq_band_get(row, state) / outflow;
    r->inflows[state * capacity + above - 1] = share;
    if (share > 0) mq_band_add(row, share, exits);
  }
  return true;
}

static void substitute(const reduction *r, int64_t root, mq_band law) {
  size_t capacity = (size_t)r->chain->capacity, end = (size_t)root + 1;
  law.at[root] = 1;
  for (size_t state = (size_t)root; state-- > 0;) {
    size_t terms = mq_min_size(capacity, end - state - 1);
    law.at[state] = mq_dot(r->inflows + state * capacity, law.at + state + 1, terms);
    if (law.at[state] <= RESCALE_AT) continue;
    mq_scale(law.at + state, 1 / law.at[state], end - state);
    while (law.at[end - 1] == 0) end--; /* what has underflowed is not scaled again */
  }
  mq_band_normalise(law);
}

mq_status mq_narrow_stationary(mq_task *task, const mq_narrow *chain, int64_t buffer,
                               mq_band *law) {
  int64_t capacity = chain->capacity, state = 0;
  double width = (double)(capacity + mq_least(mq_band_end(chain->kernel) + capacity, buffer + 1));
  double states = (double)buffer + 1, rows = (double)capacity + 1;
  MQ_TRY(mq_steps_afford(task, chain->steps, reduction_cost(states, rows, width),
                         rows * (states + width)));
  MQ_TRY(mq_band_zeros(task, 0, buffer + 1, law));
  reduction r = {chain, buffer, (size_t)width, mq_vector(task, (size_t)(rows * (states + width))),
                 NULL};
  if (!r.rows) return mq_failure(task);
  r.inflows = r.rows + (size_t)(rows * width);
  for (int64_t first = 0; first < capacity; first++) make_row(&r, first);
  for (;; state++) {
    if (state + capacity <= buffer) make_row(&r, state + capacity);
    if (!eliminate(&r, state)) break;
    MQ_TRY(mq_work(task, rows * width));
  }
  substitute(&r, state, *law);
  mq_pool_give_back(&task->scratch, r.rows);
  return MQ_OK;
}
