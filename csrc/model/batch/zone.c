/* A walk from inside the zone is a series of top walkers, one for each record level, and then
 * bottom walkers if it empties the queue. Each walker is a polynomial in the two of any lower
 * level, so a block of records takes effect through a few convolutions with a snapshot. */
#include "model/batch/zone.h"

#include <string.h>

#include "numeric/kernels.h"

/* Both walkers, in the interval that ends at each level of the zone in turn. */
typedef struct {
  mq_climb climb;
  double *bottom_visits, *top_visits;
} cursor;

static const mq_exit_stage *stage_at(const mq_zone *z, size_t level) {
  return &z->interval->stages[z->below + level];
}

static cursor enter(const mq_zone *z) {
  double *top = z->room, *bottom = z->room + 2 * z->count + 1;
  size_t known = mq_min_size(z->count, z->below);
  memset(z->room, 0, (3 * z->count + 1) * sizeof(double));
  memcpy(bottom - 1, z->visits[0], (known + 1) * sizeof(double));
  memcpy(top, z->visits[1] + 1, known * sizeof(double));
  return (cursor){mq_climb_from(z->interval, z->below, z->count, bottom + z->count), bottom, top};
}

static void ascend(const mq_zone *z, cursor *c) {
  mq_mix(--c->bottom_visits, c->top_visits, z->interval->stages[c->climb.stage].mix, z->count);
  mq_climb_step(z->interval, &c->climb);
}

/* A walker's upward exits and visits, before the block that begins at level `start`. The visits
 * follow a block of zeros. */
typedef struct {
  double *exits, *visits;
} snapshot;

static size_t snapshot_size(const mq_zone *z) { return z->count + 2 * z->block; }

static snapshot snapshot_at(const mq_zone *z, size_t start, size_t walker) {
  double *exits = z->snapshots + (2 * (start / z->block) + walker) * snapshot_size(z);
  return (snapshot){exits, exits + (z->count - start) + z->block};
}

static void take_snapshots(const mq_zone *z, const cursor *c, size_t start) {
  size_t exits = mq_min_size(c->climb.up.count, z->count - start);
  size_t visits = mq_min_size(start + z->block, z->count);
  snapshot bottom = snapshot_at(z, start, 0), top = snapshot_at(z, start, 1);
  memcpy(bottom.exits, c->climb.up.bottom, exits * sizeof(double));
  memcpy(top.exits, c->climb.up.top, exits * sizeof(double));
  memcpy(bottom.visits - 1, c->bottom_visits - 1, (visits + 1) * sizeof(double));
  memcpy(top.visits, c->top_visits, visits * sizeof(double));
}

/* Adds the refusals that visits to the lowest `count` levels give rise to. */
static void add_refusals(const mq_zone *z, const double *visits, size_t count, double *law) {
  for (size_t i = 0; i < count; i++) {
    law[count - 1 - i] += visits[i] * z->refusal[z->count - count + i];
  }
}

static mq_status allocate(mq_task *task, mq_zone *z) {
  z->refusal = mq_vector(task, z->count);
  z->from_empty = mq_vector(task, z->count);
  z->visits[0] = mq_vector(task, z->below + 1);
  z->visits[1] = mq_vector(task, z->below + 1);
  z->snapshots = mq_vector(task, 2 * (z->count / z->block + 1) * snapshot_size(z));
  z->room = mq_vector(task, 4 * z->count + 2 + mq_climb_room(z->interval, z->count));
  return task->status;
}

mq_status mq_zone_build(mq_task *task, const mq_interval *interval, mq_span sizes, mq_zone *z) {
  size_t count = mq_min_size(sizes.count - 1, interval->levels);
  *z = (mq_zone){.interval = interval, .count = count, .below = interval->levels - count};
  z->block = mq_min_size(count, 128 * (count / 8192 + 1));
  MQ_TRY(allocate(task, z));
  double tail = mq_sum(sizes.at + count, sizes.count - count);
  for (size_t depth = count; depth-- > 0; tail += sizes.at[depth]) z->refusal[depth] = tail;
  z->visits[0][0] = z->below == 0; /* the bottom walker's start, when that lies in the zone */
  mq_launch launches[] = {{1, 0, z->visits[0] + 1}, {0, 1, z->visits[1] + 1}};
  MQ_TRY(mq_interval_visits(task, interval, z->below, launches, 2));
  cursor c = enter(z);
  for (size_t level = 0; level < count; level++) {
    if (level % z->block == 0) take_snapshots(z, &c, level);
    ascend(z, &c);
    MQ_TRY(mq_work(task, 2 * (double)count));
  }
  add_refusals(z, c.bottom_visits, count, z->from_empty);
  z->overflow = mq_sum(z->from_empty, count);
  if (z->overflow < 1e-300) z->overflow = 0;
  if (z->overflow > 0) mq_scale(z->from_empty, 1 / z->overflow, count);
  return MQ_OK;
}

/* Completes the records of a block with those that follow from its own. */
static void climb_within(const mq_zone *z, size_t start, size_t count, double *records) {
  double *bottom = z->room, *top = z->room + count;
  memcpy(bottom, snapshot_at(z, start, 0).exits, count * sizeof(double));
  memcpy(top, snapshot_at(z, start, 1).exits, count * sizeof(double));
  for (size_t level = start, rest = count - 1; rest > 0; level++, rest--) {
    mq_mix(++bottom, top, stage_at(z, level)->mix, rest);
    mq_axpy(records + level + 1, records[level], top, rest);
  }
}

/* Runs `count` stages backwards, for top walkers launched at each of those levels and a bottom
 * walker launched at the last. Leaves count + 1 coefficients, by depth, for each walker below. */
static void weigh_walkers(const mq_zone *z, size_t start, size_t count, const double *records,
                          double top_weight, double bottom_weight, double *weights[2]) {
  double *top = memset(z->room, 0, (2 * count + 2) * sizeof(double)), *bottom = top + 2 * count + 1;
  bottom[0] = bottom_weight;
  for (size_t depth = 0; depth < count; depth++, bottom--) {
    size_t level = start + count - 1 - depth;
    const double *m = stage_at(z, level)->mix;
    top[depth] += top_weight * records[level];
    mq_mix(bottom, top, (const double[]){m[0], m[2], m[1], m[3]}, depth + 1);
  }
  weights[0] = bottom;
  weights[1] = top;
}

static double emptied(const mq_zone *z, const double *records) {
  double total = 0;
  for (size_t level = 0; level < z->count; level++) {
    total += records[level] * stage_at(z, level)->top_down;
  }
  return total;
}

mq_status mq_zone_follow(mq_task *task, const mq_zone *z, const double *law, double *records,
                         double *next) {
  double *visits = memset(z->room + 2 * z->count + 2, 0, z->count * sizeof(double)), *weights[2];
  memcpy(records, law, z->count * sizeof(double));
  for (size_t start = 0; start < z->count; start += z->block) {
    size_t count = mq_min_size(z->block, z->count - start), end = start + count;
    climb_within(z, start, count, records);
    weigh_walkers(z, start, count, records, 1, 0, weights);
    for (size_t walker = 0; walker < 2; walker++) {
      snapshot from = snapshot_at(z, start, walker);
      mq_correlate(records + end, z->count - end, from.exits, weights[walker], count + 1);
      mq_filter(visits + (z->count - end), end, from.visits, weights[walker], count + 1);
    }
    MQ_TRY(mq_work(task, (double)count * (double)z->count));
  }
  memset(next, 0, z->count * sizeof(double));
  add_refusals(z, visits, z->count, next);
  mq_axpy(next, emptied(z, records), z->from_empty, z->count);
  return MQ_OK;
}

/* Adds to each level's row those of the records that can follow it, from the top down. */
static mq_status add_later_records(mq_task *task, double *rows, double *climbs, size_t count) {
  enum { BAND = 24 };
  for (size_t end = count, start; end > 0; end = start) {
    start = end > BAND ? end - BAND : 0;
    mq_gemm((mq_matrix){rows + start * count, count},
            (mq_matrix){climbs + start * count + end, count},
            (mq_matrix){rows + end * count, count}, end - start, count, count - end);
    for (size_t level = end; level-- > start;) {
      for (size_t next = level + 1; next < end; next++) {
        mq_axpy(rows + level * count, climbs[level * count + next], rows + next * count, count);
      }
    }
    MQ_TRY(mq_work(task, BAND * (double)count * (double)count / 4));
  }
  return MQ_OK;
}

mq_status mq_zone_transitions(mq_task *task, const mq_zone *z, double *rows) {
  double *climbs = mq_vector(task, z->count * z->count);
  if (!climbs) return mq_failure(task);
  cursor c = enter(z);
  for (size_t level = 0; level < z->count; level++) {
    double *row = rows + level * z->count;
    ascend(z, &c);
    mq_axpy(row, stage_at(z, level)->top_down, z->from_empty, z->count);
    add_refusals(z, c.top_visits, level + 1, row);
    memcpy(climbs + level * (z->count + 1) + 1, c.climb.up.top, c.climb.up.count * sizeof(double));
  }
  return add_later_records(task, rows, climbs, z->count);
}

mq_status mq_zone_visits(mq_task *task, const mq_zone *z, const double *records, double *visits) {
  double *weights[2], bottom_walkers = z->overflow > 0 ? emptied(z, records) : 1;
  weigh_walkers(z, 0, z->count, records, z->overflow, bottom_walkers, weights);
  for (size_t walker = 0; walker < 2; walker++) {
    MQ_TRY(mq_convolve_range(task, visits, 1, z->interval->levels,
                             (mq_span){weights[walker], z->count + 1},
                             (mq_span){z->visits[walker], z->below + 1}));
  }
  return MQ_OK;
}
