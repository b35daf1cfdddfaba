/* Tree-structured vector quantisation: the regime whose best cut along one scale removes the most
 * squared error is split next. A slot's error counts in proportion to its traffic, which gives
 * rare, high rates regimes of their own: those are what fill a buffer. The tree is learnt from a
 * bounded sample of the slots. */
#include "model/markov/regimes.h"

#include <math.h>
#include <string.h>

#include "numeric/kernels.h"
#include "numeric/random.h"

enum { SAMPLED = 1 << 16, FEWEST_SPLIT = 16, CUT_ROUNDS = 4 };

/* Long averages vary less than short ones, so their errors count for this power of the scale. */
static const double SCALE_EXPONENT = 0.5;

typedef struct {
  double weight;
  double averages[MQ_MAX_SCALES];
} sample;

typedef struct {
  sample *at;
  size_t count;
  size_t node;
  double gain; /* of its best cut */
} cell;

/* Busy and idle slots are sampled apart, since either kind may be rare. */
static mq_status draw_sample(mq_task *task, const mq_series *series, const mq_scales *scales,
                             cell *all) {
  size_t room = (size_t)fmin(series->slots, 3 * SAMPLED);
  *all = (cell){.at = mq_reserve(task, &task->scratch, room, sizeof(sample))};
  if (!all->at) return mq_failure(task);
  double busy = (double)series->busy;
  const double shares[2] = {SAMPLED / fmax(series->slots - busy, 1), SAMPLED / fmax(busy, 1)};
  mq_random random = mq_random_new(0, 0);
  mq_scan scan;
  MQ_TRY(mq_scan_begin(task, &scan, series, scales));
  while (all->count < room && mq_scan_next(&scan)) {
    MQ_TRY(mq_work(task, 30));
    double chance = shares[scan.is_busy] * scan.repeats;
    if (mq_random_uniform(&random) > chance) continue;
    sample *drawn = &all->at[all->count++];
    drawn->weight = chance < 1 ? scan.repeats / chance : scan.repeats;
    drawn->weight *= mq_sum(scan.averages, scales->count) + scan.forgotten * 1e-6;
    memcpy(drawn->averages, scan.averages, sizeof drawn->averages);
  }
  return MQ_OK;
}

typedef struct {
  double weight[2], total[2]; /* at or below a threshold, and above it */
} sides;

static sides weigh_sides(const cell *c, size_t scale, double threshold) {
  sides s = {{0, 0}, {0, 0}};
  for (size_t i = 0; i < c->count; i++) {
    double value = c->at[i].averages[scale];
    s.weight[value > threshold] += c->at[i].weight;
    s.total[value > threshold] += c->at[i].weight * value;
  }
  return s;
}

/* Lloyd's iteration for two levels, from the mean. Returns the squared error that the cut removes.
 */
static double cut_along(const cell *c, size_t scale, double *threshold) {
  sides s = weigh_sides(c, scale, INFINITY);
  double next = s.total[0] / s.weight[0], gain = 0;
  for (int round = 0; round < CUT_ROUNDS; round++) {
    s = weigh_sides(c, scale, *threshold = next);
    if (s.weight[0] == 0 || s.weight[1] == 0) return 0;
    double low = s.total[0] / s.weight[0], high = s.total[1] / s.weight[1];
    if (high - low < 1e-9 * high) return 0;
    gain = (high - low) * (high - low) * s.weight[0] * s.weight[1] / (s.weight[0] + s.weight[1]);
    next = (low + high) / 2;
  }
  return gain;
}

static void choose_cut(cell *c, const mq_scales *scales, mq_split *node) {
  c->gain = 0;
  for (size_t scale = 0; c->count >= FEWEST_SPLIT && scale < scales->count; scale++) {
    double threshold = 0;
    double gain = cut_along(c, scale, &threshold) * pow(scales->slots[scale], SCALE_EXPONENT);
    if (gain <= c->gain) continue;
    c->gain = gain;
    node->scale = scale;
    node->threshold = threshold;
  }
}

/* Leaves the samples at or below the cut in the cell, and returns a cell of the others. */
static cell partition(cell *c, const mq_split *cut) {
  size_t count = c->count;
  for (size_t i = 0; i < c->count;) {
    sample here = c->at[i];
    if (here.averages[cut->scale] > cut->threshold) {
      c->at[i] = c->at[--c->count];
      c->at[c->count] = here;
    } else {
      i++;
    }
  }
  c->node = cut->below;
  return (cell){.at = c->at + c->count, .count = count - c->count, .node = cut->below + 1};
}

static void split(mq_regimes *regimes, cell *cells, size_t regime, const mq_scales *scales) {
  size_t added = regimes->count++;
  mq_split *cut = &regimes->nodes[cells[regime].node];
  cut->below = 2 * added - 1;
  cells[added] = partition(&cells[regime], cut);
  regimes->nodes[cut->below].regime = regime;
  regimes->nodes[cut->below + 1].regime = added;
  choose_cut(&cells[regime], scales, &regimes->nodes[cut->below]);
  choose_cut(&cells[added], scales, &regimes->nodes[cut->below + 1]);
}

mq_status mq_regimes_learn(mq_task *task, const mq_series *series, const mq_scales *scales,
                           size_t most, mq_regimes *regimes) {
  *regimes = (mq_regimes){1, mq_alloc(task, &task->scratch, 2 * most, sizeof(mq_split))};
  mq_mark mark = mq_pool_mark(&task->scratch);
  cell *cells = mq_alloc(task, &task->scratch, most, sizeof(cell));
  if (!regimes->nodes || !cells) return mq_failure(task);
  MQ_TRY(draw_sample(task, series, scales, cells));
  choose_cut(cells, scales, regimes->nodes);
  while (regimes->count < most) {
    size_t best = 0;
    for (size_t r = 1; r < regimes->count; r++) best = cells[r].gain > cells[best].gain ? r : best;
    if (cells[best].gain == 0) break;
    MQ_TRY(mq_work(task, 100 * (double)cells[best].count));
    split(regimes, cells, best, scales);
  }
  mq_pool_rewind(&task->scratch, mark);
  return MQ_OK;
}
