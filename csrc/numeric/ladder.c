/* The walk is tilted so that it drifts upwards. Its top walker (see exits.h) then gives the ladder
 * heights but for the paths that leave downwards, and those come back from afar, as the bottom
 * walker does. Closing the law that way converges within a few step widths at any load. */
#include "numeric/ladder.h"

#include <math.h>
#include <string.h>

#include "numeric/exits.h"
#include "numeric/kernels.h"

static const double SETTLED = 1e-11, FLAT = 1e-12, MAX_OPERATIONS = 3e11, MAX_LEVELS = 3e7;

/* The tilted chances of rising, and of falling, by 1, 2, ... grains, given that the walk moves. */
typedef struct {
  double *up, *down;
  size_t up_count, down_count;
} moves;

/* out[k * stride] is in proportion to law.at[k] * exp(rate * k), and the largest is 1. */
static void tilt(mq_span law, double rate, double *out, ptrdiff_t stride) {
  ptrdiff_t count = (ptrdiff_t)law.count, peak = 0;
  for (ptrdiff_t k = 0; k < count; k++) {
    out[k * stride] = law.at[k] > 0 ? log(law.at[k]) : -INFINITY;
    if (out[k * stride] + rate * (double)(k - peak) > out[peak * stride]) peak = k;
  }
  double top = out[peak * stride];
  for (ptrdiff_t k = 0; k < count; k++) {
    out[k * stride] = exp(out[k * stride] - top + rate * (double)(k - peak));
  }
}

/* Entry k weighs the step k - (fall.count - 1). The tilt comes before the convolution, in which a
 * rare long step that it makes likely would underflow. */
static mq_status tilted_steps(mq_task *task, mq_walk walk, double decay, double **steps) {
  size_t rises = walk.rise.count, falls = walk.fall.count;
  double *laws = mq_vector(task, rises + falls);
  *steps = mq_vector(task, rises + falls - 1);
  if (!laws || !*steps) return mq_failure(task);
  tilt(walk.rise, decay, laws, 1);
  tilt(walk.fall, -decay, laws + rises + falls - 1, -1);
  return mq_convolve(task, *steps, (mq_span){laws, rises}, (mq_span){laws + rises, falls});
}

static mq_status tilt_moves(mq_task *task, mq_walk walk, mq_ladder *ladder, moves *m) {
  double *steps;
  MQ_TRY(tilted_steps(task, walk, ladder->decay, &steps));
  size_t zero = walk.fall.count - 1, count = zero + walk.rise.count;
  steps[zero] = 0;
  double moving = mq_sum(steps, count);
  size_t first = mq_min_size(zero, mq_span_first((mq_span){steps, count}));
  size_t last = mq_span_last((mq_span){steps, count});
  if (last <= zero) return MQ_OK;
  size_t grain = ladder->grain = mq_span_grain((mq_span){steps, count}, zero, 0);
  m->up_count = (last - zero) / grain;
  m->down_count = (zero - first) / grain;
  m->up = mq_vector(task, m->up_count + m->down_count);
  if (!m->up) return mq_failure(task);
  m->down = m->up + m->up_count;
  for (size_t j = 0; j < m->up_count; j++) m->up[j] = steps[zero + (j + 1) * grain] / moving;
  for (size_t j = 0; j < m->down_count; j++) m->down[j] = steps[zero - (j + 1) * grain] / moving;
  return MQ_OK;
}

typedef struct {
  double *heights;
  double returning; /* the share that was estimated */
  bool mixed;       /* the estimate would be the same from any depth */
} closure;

/* From afar, a walk overshoots by j with a chance in proportion to that of a height of j or more.
 * One that is still on a lattice does not, though it may do alike from two depths. */
static bool is_mixed(const closure *c, const double *overshoots, size_t count) {
  long double mean = 0, tail = 0;
  for (size_t j = 0; j < count; j++) mean += (long double)(j + 1) * c->heights[j];
  double total = mq_sum(overshoots, count);
  for (size_t j = count; j-- > 0;) {
    tail += c->heights[j];
    double error = c->returning * fabs(overshoots[j] / total - (double)(tail / mean));
    if (!(error <= SETTLED * c->heights[j] + 1e-290)) return false;
  }
  return true;
}

static void close_heights(const mq_exits *exits, size_t count, closure *c) {
  c->returning = (double)exits->down_chance.top;
  memcpy(c->heights, exits->up.top, count * sizeof(double));
  mq_axpy(c->heights, c->returning / mq_sum(exits->up.bottom, count), exits->up.bottom, count);
  c->mixed = is_mixed(c, exits->up.bottom, count);
}

/* The closed heights for an interval of `levels` levels, and for one of twice as many. */
static mq_status estimate(mq_task *task, const moves *m, size_t levels, closure *pair) {
  mq_mark mark = mq_pool_mark(&task->scratch);
  size_t down_count = mq_min_size(m->down_count, 2 * levels + m->up_count);
  mq_exits exits;
  MQ_TRY(mq_exits_new(task, &exits, m->up_count, down_count + 1));
  for (int walker = 0; walker < 2; walker++) {
    double *down = walker ? exits.down.top : exits.down.bottom;
    memcpy(walker ? exits.up.top : exits.up.bottom, m->up, m->up_count * sizeof(double));
    memcpy(down, m->down, down_count * sizeof(double));
    down[down_count] = mq_sum(m->down + down_count, m->down_count - down_count);
  }
  for (size_t done = 0; done < 2 * levels;) {
    mq_exit_stage stages[MQ_EXITS_BLOCK];
    MQ_TRY(mq_exits_widen(task, &exits, MQ_EXITS_BLOCK, 2 * levels - done + m->up_count, stages));
    done += MQ_EXITS_BLOCK;
    if (done % levels == 0) close_heights(&exits, m->up_count, &pair[done / levels - 1]);
  }
  mq_pool_rewind(&task->scratch, mark);
  return MQ_OK;
}

/* In an interval narrower than a step, agreement counts only if the estimated share has changed. */
static bool agree(const closure *pair, size_t count, size_t levels) {
  const double *a = pair[0].heights, *b = pair[1].heights;
  if (!pair[1].mixed) return false;
  if (levels < count && pair[1].returning > 0.99 * pair[0].returning) return false;
  for (size_t j = 0; j < count; j++) {
    if (!(fabs(a[j] - b[j]) <= SETTLED * b[j] + 1e-290)) return false;
  }
  return true;
}

static mq_status too_slow(mq_task *task, size_t width) {
  return mq_fail(task, MQ_LIMIT,
                 "an unlimited buffer with steps of up to %zu units, at this load, passes the "
                 "limit on work; count in coarser units, or give a buffer",
                 width);
}

mq_status mq_ladder_heights(mq_task *task, mq_walk walk, double decay, mq_ladder *ladder) {
  *ladder = (mq_ladder){{NULL, 0}, 1, decay};
  moves m = {NULL, NULL, 0, 0};
  if (isfinite(decay)) MQ_TRY(tilt_moves(task, walk, ladder, &m));
  if (m.up_count == 0) return MQ_OK;
  closure pair[] = {{.heights = mq_vector(task, m.up_count)},
                    {.heights = mq_vector(task, m.up_count)}};
  if (!pair[0].heights || !pair[1].heights) return mq_failure(task);
  for (size_t levels = (m.up_count / 27 / MQ_EXITS_BLOCK + 1) * MQ_EXITS_BLOCK;; levels *= 3) {
    double width = (double)(1000 + m.up_count + mq_min_size(m.down_count, levels + m.up_count));
    if (2 * (double)levels * width > MAX_OPERATIONS) return too_slow(task, m.up_count);
    MQ_TRY(estimate(task, &m, levels, pair));
    if (agree(pair, m.up_count, levels)) break;
  }
  ladder->tilted = (mq_span){pair[1].heights, m.up_count};
  return MQ_OK;
}

/* Each later renewal value is an average of the last `width`, so if those agree all will. */
static bool is_flat(const double *values, size_t width) {
  for (size_t j = 1; j < width; j++) {
    if (!(fabs(values[j] - values[0]) <= FLAT * values[0])) return false;
  }
  return true;
}

/* Adds to values[middle .. high) what reaches them in one climb from values[low .. middle). */
static mq_status pass_on(mq_task *task, mq_span heights, double *values, size_t low, size_t middle,
                         size_t high) {
  return mq_convolve_range(task, values + middle, middle - low - 1, high - middle,
                           (mq_span){values + low, middle - low}, heights);
}

/* Completes values[low .. high), which hold what comes from below them. Halving turns the
 * recurrence into convolutions. */
static mq_status renew(mq_task *task, mq_span heights, double *values, size_t low, size_t high) {
  if (high - low > 256 && heights.count > 256) {
    size_t middle = low + (high - low) / 2;
    MQ_TRY(renew(task, heights, values, low, middle));
    MQ_TRY(pass_on(task, heights, values, low, middle, high));
    return renew(task, heights, values, middle, high);
  }
  for (size_t k = low; k + 1 < high; k++) {
    size_t terms = mq_min_size(heights.count, high - k - 1);
    mq_axpy(values + k + 1, values[k], heights.at, terms);
    MQ_TRY(mq_work(task, 20 + (double)terms));
  }
  return MQ_OK;
}

static mq_status lengthen(mq_task *task, mq_span heights, double **values, size_t *count) {
  size_t known = *count;
  double *longer = mq_vector(task, *count = 2 * known + heights.count + heights.count / 4);
  if (!longer) return mq_failure(task);
  memcpy(longer, *values, known * sizeof(double));
  mq_pool_give_back(&task->scratch, *values);
  *values = longer;
  MQ_TRY(pass_on(task, heights, longer, 0, known, *count));
  return renew(task, heights, longer, known, *count);
}

mq_status mq_ladder_maximum(mq_task *task, const mq_ladder *ladder, mq_maximum *maximum) {
  size_t width = ladder->tilted.count, count = 1;
  double *values = mq_vector(task, 1), decay = ladder->decay * (double)ladder->grain;
  if (!values) return mq_failure(task);
  values[0] = 1;
  bool geometric = false;
  while (width > 0 && !geometric && (count == 1 || decay * (double)count < 710)) {
    if ((double)count > MAX_LEVELS || (double)count * (double)width > MAX_OPERATIONS) {
      return too_slow(task, width);
    }
    MQ_TRY(lengthen(task, ladder->tilted, &values, &count));
    geometric = is_flat(values + count - width, width);
  }
  for (size_t k = 1; k < count; k++) values[k] *= exp(-decay * (double)k);
  *maximum = (mq_maximum){{values, count}, geometric && values[count - 1] > 0};
  return MQ_OK;
}
