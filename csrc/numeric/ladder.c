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

static double tilted(double probability, double exponent) {
  return probability > 0 ? exp(log(probability) + exponent) : 0;
}

/* Entry k is the chance of the step k - (fall.count - 1). */
static mq_status net_steps(mq_task *task, mq_walk walk, mq_span *steps) {
  size_t count = walk.rise.count + walk.fall.count - 1;
  double *mirrored = mq_vector(task, walk.fall.count), *net = mq_vector(task, count);
  if (!mirrored || !net) return mq_failure(task);
  for (size_t k = 0; k < walk.fall.count; k++) mirrored[k] = walk.fall.at[walk.fall.count - 1 - k];
  *steps = (mq_span){net, count};
  return mq_convolve(task, net, walk.rise, (mq_span){mirrored, walk.fall.count});
}

static mq_status tilt_moves(mq_task *task, mq_walk walk, mq_ladder *ladder, moves *m) {
  mq_span steps;
  MQ_TRY(net_steps(task, walk, &steps));
  size_t zero = walk.fall.count - 1, last = mq_span_last(steps);
  *m = (moves){NULL, NULL, 0, 0};
  if (last <= zero) return MQ_OK;
  size_t grain = ladder->grain = mq_span_grain(steps, zero, 0);
  m->up_count = (last - zero) / grain;
  m->down_count = (zero - mq_span_first(steps)) / grain;
  m->up = mq_vector(task, m->up_count + m->down_count);
  if (!m->up) return mq_failure(task);
  m->down = m->up + m->up_count;
  for (size_t j = 0, by = grain; j < m->up_count; j++, by += grain) {
    m->up[j] = tilted(steps.at[zero + by], ladder->decay * (double)by);
  }
  for (size_t j = 0, by = grain; j < m->down_count; j++, by += grain) {
    m->down[j] = tilted(steps.at[zero - by], -ladder->decay * (double)by);
  }
  size_t all = m->up_count + m->down_count;
  mq_scale(m->up, 1 / mq_sum(m->up, all), all);
  return MQ_OK;
}

static void close_heights(const mq_exits *exits, size_t count, double *heights) {
  double returning = mq_sum(exits->down.top, exits->down.count);
  memcpy(heights, exits->up.top, count * sizeof(double));
  mq_axpy(heights, returning / mq_sum(exits->up.bottom, count), exits->up.bottom, count);
}

/* The closed heights for an interval of `levels` levels, and for one of twice as many. */
static mq_status estimate(mq_task *task, const moves *m, size_t levels, double *heights[2]) {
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
    if (done % levels == 0) close_heights(&exits, m->up_count, heights[done / levels - 1]);
  }
  mq_pool_rewind(&task->scratch, mark);
  return MQ_OK;
}

static bool agree(const double *a, const double *b, size_t count) {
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
  double *heights[2] = {mq_vector(task, m.up_count), mq_vector(task, m.up_count)};
  if (!heights[0] || !heights[1]) return mq_failure(task);
  for (size_t levels = (m.up_count / MQ_EXITS_BLOCK + 1) * MQ_EXITS_BLOCK;; levels *= 3) {
    double width = (double)(1000 + m.up_count + mq_min_size(m.down_count, levels));
    if (2 * (double)levels * width > MAX_OPERATIONS) return too_slow(task, m.up_count);
    MQ_TRY(estimate(task, &m, levels, heights));
    if (agree(heights[0], heights[1], m.up_count)) break;
  }
  ladder->tilted = (mq_span){heights[1], m.up_count};
  return MQ_OK;
}

/* Each later renewal value is an average of the last `width`, so if those agree all will. */
static bool is_flat(const double *values, size_t width) {
  for (size_t j = 1; j < width; j++) {
    if (!(fabs(values[j] - values[0]) <= FLAT * values[0])) return false;
  }
  return true;
}

/* Moves the renewal values to a table twice as long, and continues them to its end. */
static mq_status renew(mq_task *task, mq_span reversed, double **values, size_t *count) {
  size_t known = *count;
  double *longer = mq_vector(task, *count = 2 * known + 2 * reversed.count);
  if (!longer) return mq_failure(task);
  memcpy(longer, *values, known * sizeof(double));
  mq_pool_give_back(&task->scratch, *values);
  *values = longer;
  for (size_t k = known; k < *count; k++) {
    size_t terms = mq_min_size(k, reversed.count);
    longer[k] = mq_dot(reversed.at + (reversed.count - terms), longer + (k - terms), terms);
    MQ_TRY(mq_work(task, 20 + (double)terms));
  }
  return MQ_OK;
}

mq_status mq_ladder_maximum(mq_task *task, const mq_ladder *ladder, mq_maximum *maximum) {
  size_t width = ladder->tilted.count, count = 1;
  double *reversed = mq_vector(task, width), *values = mq_vector(task, 1);
  if (!reversed || !values) return mq_failure(task);
  for (size_t j = 0; j < width; j++) reversed[j] = ladder->tilted.at[width - 1 - j];
  values[0] = 1;
  double decay = ladder->decay * (double)ladder->grain;
  bool geometric = false;
  while (width > 0 && !geometric && (count == 1 || decay * (double)count < 710)) {
    if ((double)count > MAX_LEVELS || (double)count * (double)width > MAX_OPERATIONS) {
      return too_slow(task, width);
    }
    MQ_TRY(renew(task, (mq_span){reversed, width}, &values, &count));
    geometric = is_flat(values + count - width, width);
  }
  for (size_t k = 1; k < count; k++) values[k] *= exp(-decay * (double)k);
  *maximum = (mq_maximum){{values, count}, geometric && values[count - 1] > 0};
  return MQ_OK;
}
