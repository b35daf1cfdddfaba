/* Stretches merge pairwise by banded matrix products, and runs of like steps by squaring. Over n
 * steps the stored rows and their widths both grow as sqrt(n), so the last merges dominate and the
 * whole costs about n^1.5. Every entry is a sum of products of probabilities. */
#include "model/slotted/stretch.h"

#include <math.h>
#include <string.h>

enum { ROW_BLOCK = 384, TILE = 64 };

typedef struct {
  mq_task *task;
  mq_bounds *bounds;
  int64_t buffer;
  double negligible;
} builder;

static int64_t stored_rows(const mq_stretch *s) {
  return s->high + 1 - s->low - (s->free_end - s->free_first);
}

int64_t mq_stretch_shape(const mq_bounds *bounds, int64_t buffer, mq_stretch *s) {
  mq_distances down = mq_envelope_distances(bounds, &s->envelope, MQ_DOWN), up = {0};
  if (buffer != MQ_NO_BUFFER) up = mq_envelope_distances(bounds, &s->envelope, MQ_UP);
  s->low = mq_least(down.sure, buffer);
  s->high = mq_most(buffer - up.sure, s->low);
  s->free_first = mq_most(down.farthest, s->low);
  s->free_end = mq_least(buffer - up.farthest, s->high) + 1;
  if (s->free_first >= s->free_end) s->free_first = s->free_end = s->high + 1;
  return stored_rows(s);
}

static int64_t own_state(const mq_stretch *s, int64_t state) {
  return mq_least(mq_most(state, s->low), s->high);
}

static mq_band *stored_row(const mq_stretch *s, int64_t state) {
  return s->rows + (state - s->low - (state < s->free_first ? 0 : s->free_end - s->free_first));
}

mq_band mq_stretch_row(const mq_stretch *s, int64_t state) {
  state = own_state(s, state);
  if (state >= s->free_first && state < s->free_end) return mq_band_shift(s->kernel, state);
  return *stored_row(s, state);
}

void mq_stretch_shorten(mq_stretch *s, int64_t by) {
  for (int64_t state = s->free_end; state <= s->high; state++) stored_row(s, state)->first -= by;
  s->free_end -= by;
  s->high -= by;
}

mq_band mq_stretch_extent(const mq_stretch *s, int64_t first, int64_t end) {
  int64_t low = INT64_MAX, high = INT64_MIN;
  for (int64_t state = first; state < end; state++) {
    mq_band row = mq_stretch_row(s, state);
    low = mq_least(low, row.first);
    high = mq_most(high, mq_band_end(row));
  }
  return (mq_band){.first = low, .count = (size_t)(high - low)};
}

mq_status mq_stretch_apply(mq_task *task, const mq_stretch *s, mq_band law, mq_band *after) {
  mq_band span = mq_stretch_extent(s, law.first, mq_band_end(law));
  MQ_TRY(mq_band_zeros(task, span.first, mq_band_end(span), after));
  for (size_t i = 0; i < law.count; i++) {
    mq_band row = mq_stretch_row(s, law.first + (int64_t)i);
    mq_band_add(*after, law.at[i], row);
    MQ_TRY(mq_work(task, (double)row.count));
  }
  return MQ_OK;
}

/* Rows on a common range of columns, in scratch memory. */
typedef struct {
  mq_band top;
  size_t rows;
} block;

static mq_status block_new(mq_task *task, size_t rows, mq_band columns, block *b) {
  columns.at = mq_vector(task, rows * columns.count);
  *b = (block){columns, rows};
  return columns.at ? MQ_OK : mq_failure(task);
}

static mq_band block_row(block b, size_t row) {
  b.top.at += row * b.top.count;
  return b.top;
}

static mq_matrix block_from(block b, size_t row, int64_t column) {
  return (mq_matrix){block_row(b, row).at + (column - b.top.first), b.top.count};
}

/* Trims the rows and keeps them as those of the states from `first`. */
static mq_status keep_rows(const builder *build, block b, mq_stretch *s, int64_t first) {
  mq_band *rows = stored_row(s, first);
  size_t entries = 0;
  for (size_t i = 0; i < b.rows; i++) {
    rows[i] = mq_band_trim(block_row(b, i), build->negligible);
    entries += rows[i].count;
  }
  double *kept = mq_reserve(build->task, &s->pool, entries, sizeof *kept);
  if (!kept) return mq_failure(build->task);
  for (size_t i = 0; i < b.rows; kept += rows[i++].count) {
    rows[i].at = memcpy(kept, rows[i].at, rows[i].count * sizeof *kept);
  }
  return MQ_OK;
}

/* Adds to `out` the part of middle * late that passes through the states from `first` up to `end`.
 */
static mq_status multiply_tile(mq_task *task, block middle, const mq_stretch *late, int64_t first,
                               int64_t end, block out) {
  size_t top = 0, bottom = middle.rows, depth = (size_t)(end - first);
  while (top < bottom && mq_sum(block_from(middle, top, first).at, depth) == 0) top++;
  while (top < bottom && mq_sum(block_from(middle, bottom - 1, first).at, depth) == 0) bottom--;
  if (top == bottom) return MQ_OK;
  block tile;
  MQ_TRY(block_new(task, depth, mq_stretch_extent(late, first, end), &tile));
  for (size_t i = 0; i < depth; i++) {
    mq_band row = mq_stretch_row(late, first + (int64_t)i);
    memcpy(block_from(tile, i, row.first).at, row.at, row.count * sizeof(double));
  }
  mq_gemm(block_from(out, top, tile.top.first), block_from(middle, top, first),
          block_from(tile, 0, tile.top.first), bottom - top, tile.top.count, depth);
  mq_pool_give_back(&task->scratch, tile.top.at);
  return mq_work(task, (double)((bottom - top) * tile.top.count * depth) / 4);
}

typedef struct {
  const mq_stretch *early, *late;
  mq_step step; /* if there are no parts */
} recipe;

static mq_status product_rows(mq_task *task, recipe from, int64_t first, size_t rows, block *out) {
  mq_band reached = mq_stretch_extent(from.early, first, first + (int64_t)rows);
  int64_t low = own_state(from.late, reached.first);
  int64_t end = own_state(from.late, mq_band_end(reached) - 1) + 1;
  block middle;
  MQ_TRY(block_new(task, rows, (mq_band){.first = low, .count = (size_t)(end - low)}, &middle));
  for (size_t i = 0; i < rows; i++) {
    mq_band_add_clamped(block_row(middle, i), mq_stretch_row(from.early, first + (int64_t)i));
  }
  MQ_TRY(block_new(task, rows, mq_stretch_extent(from.late, low, end), out));
  for (; low < end; low += TILE) {
    MQ_TRY(multiply_tile(task, middle, from.late, low, mq_least(low + TILE, end), *out));
  }
  return MQ_OK;
}

static mq_status step_rows(const builder *build, mq_step step, int64_t first, size_t rows,
                           block *out) {
  mq_band moved = mq_band_shift(step.arrivals->law, first - step.served);
  int64_t highest = mq_most(build->buffer - step.served, 0);
  int64_t low = mq_least(mq_most(moved.first, 0), highest);
  int64_t high = mq_least(mq_most(mq_band_end(moved) + (int64_t)rows - 2, 0), highest);
  mq_band columns = {.first = low, .count = (size_t)(high + 1 - low)};
  MQ_TRY(block_new(build->task, rows, columns, out));
  for (size_t i = 0; i < rows; i++) {
    mq_band_add_clamped(block_row(*out, i), mq_band_shift(moved, (int64_t)i));
  }
  return mq_work(build->task, (double)(rows * columns.count));
}

static mq_status fill_rows(const builder *build, recipe from, int64_t first, int64_t end,
                           mq_stretch *s) {
  for (; first < end; first += ROW_BLOCK) {
    mq_mark mark = mq_pool_mark(&build->task->scratch);
    size_t rows = (size_t)mq_least(ROW_BLOCK, end - first);
    block out;
    MQ_TRY(from.early ? product_rows(build->task, from, first, rows, &out)
                      : step_rows(build, from.step, first, rows, &out));
    MQ_TRY(keep_rows(build, out, s, first));
    mq_pool_rewind(&build->task->scratch, mark);
  }
  return MQ_OK;
}

static mq_status fill_kernel(const builder *build, recipe from, mq_stretch *s) {
  mq_band kernel = {0};
  if (from.early) {
    MQ_TRY(mq_band_combine(build->task, from.early->kernel, from.late->kernel, MQ_NO_BUFFER,
                           build->negligible, &kernel));
    mq_band_normalise(kernel);
  } else {
    kernel = mq_band_shift(from.step.arrivals->law, -from.step.served);
    kernel.memory = NULL;
  }
  int64_t end = build->buffer == MQ_NO_BUFFER ? MQ_NO_BUFFER : build->buffer - s->free_end + 2;
  mq_band inside = mq_band_trim(mq_band_slice(kernel, -s->free_first, end), 0);
  MQ_TRY(mq_band_copy(build->task, &s->pool, inside, &s->kernel));
  mq_band_drop(build->task, kernel);
  return MQ_OK;
}

static mq_status make(const builder *build, recipe from, mq_stretch *s) {
  if (from.early) {
    mq_envelope_join(&from.early->envelope, &from.late->envelope, &s->envelope);
  } else {
    mq_envelope_of_step(build->bounds, from.step, &s->envelope);
  }
  size_t rows = (size_t)mq_stretch_shape(build->bounds, build->buffer, s);
  s->rows = mq_reserve(build->task, &s->pool, rows, sizeof *s->rows);
  if (!s->rows) return mq_failure(build->task);
  if (s->free_first < s->free_end) MQ_TRY(fill_kernel(build, from, s));
  MQ_TRY(fill_rows(build, from, s->low, s->free_first, s));
  return fill_rows(build, from, s->free_end, s->high + 1, s);
}

static mq_status build_steps(const builder *build, const mq_steps *steps, mq_stretch *s);

static mq_status merge_parts(const builder *build, const mq_steps *steps, mq_stretch parts[2],
                             mq_stretch *s) {
  size_t split = mq_steps_split(steps);
  bool squares = split == 0 && steps->count % 2 == 0;
  if (split == 0) split = squares ? steps->count / 2 : 1;
  mq_steps early = mq_steps_part(steps, 0, split);
  mq_steps late = mq_steps_part(steps, split, steps->count - split);
  MQ_TRY(build_steps(build, &early, &parts[0]));
  if (!squares) MQ_TRY(build_steps(build, &late, &parts[1]));
  return make(build, (recipe){.early = &parts[0], .late = &parts[squares ? 0 : 1]}, s);
}

static mq_status build_steps(const builder *build, const mq_steps *steps, mq_stretch *s) {
  s->pool = mq_pool_new(build->task);
  if (steps->count == 1) return make(build, (recipe){.step = steps->at[0]}, s);
  mq_stretch *parts = mq_alloc(build->task, &build->task->scratch, 2, sizeof *parts);
  if (!parts) return mq_failure(build->task);
  mq_status status = merge_parts(build, steps, parts, s);
  mq_pool_clear(&parts[0].pool);
  mq_pool_clear(&parts[1].pool);
  mq_pool_give_back(&build->task->scratch, parts);
  return status;
}

mq_status mq_stretch_build(mq_task *task, mq_bounds *bounds, const mq_steps *steps,
                           mq_stretch *stretch) {
  size_t kept = task->kept_bytes; /* none of this outlives the task */
  mq_status status =
      build_steps(&(builder){task, bounds, steps->buffer, steps->negligible}, steps, stretch);
  task->kept_bytes = kept;
  return status;
}

/* A part may store many rows though the whole, which has forgotten its start, stores one. */
double mq_stretch_cost(const mq_steps *steps, double rows, double width) {
  const double merge = 5e4;
  double runs = 1, step_width = 0, capacity = (double)mq_steps_capacity(steps), cost = rows * width;
  for (size_t i = 0; i < steps->count; i++) {
    step_width += (double)steps->at[i].arrivals->law.count / (double)steps->count;
    runs += i > 0 && !mq_steps_alike(steps->at[i], steps->at[i - 1]);
  }
  double unbuffered = fmax(width, 30 * sqrt(mq_steps_variance(steps)));
  for (size_t pieces = 1; pieces < 2 * steps->count; pieces *= 2) {
    double count = (double)pieces, span = fmin(width, fmax(step_width, unbuffered / sqrt(count)));
    if (pieces > 1) {
      rows = steps->buffer == MQ_NO_BUFFER ? fmin(span, capacity / count + 1)
                                           : fmin(2 * span, (double)steps->buffer + 1);
    }
    if (!mq_steps_can_afford(steps, 0, 3 * rows * span)) return INFINITY;
    cost += fmin(count, runs) * (rows * span * (pieces < steps->count ? span : 1) + merge);
  }
  return cost;
}
