/* Whole-batch admission. A refused batch restarts the walk where it stood, which is within one
 * batch of the top, in the "zone". The levels of successive refusals form a Markov chain on the
 * zone, and its stationary law weighs the walks that make up the queue's. A walk from inside the
 * zone is a series of top walkers, one for each new record level.
 *
 * A small zone's chain is solved directly. A large one is iterated, at zone^2 a step, since a
 * refusal usually forgets the one before; if it does not, the direct method takes over. */
#include <math.h>
#include <string.h>

#include "model/batch/interval.h"
#include "numeric/chain.h"
#include "numeric/kernels.h"

enum { DIRECT_ZONE = 300, MAX_DIRECT_ZONE = 8192, MAX_STEPS = 400 };

/* Tables over the zone count upwards from its lowest level, but for those "by depth". */
typedef struct {
  const mq_interval *interval;
  size_t zone, below; /* levels in the zone, and under it */
  double *refusal;    /* by depth: the chance that a batch does not fit */
  double *visits[2];  /* of both walkers under the zone, by depth, after one leading entry */
  double *from_empty; /* the law of the first refusal's level, starting empty */
  double overflow;    /* the chance that the bottom walker ends in a refusal */
  double *room;
} refusals;

/* Both walkers, in the interval that ends at each level of the zone in turn. */
typedef struct {
  mq_climb climb;
  double *bottom_visits, *top_visits; /* by depth */
} cursor;

static cursor enter_zone(const refusals *r) {
  double *top = r->room, *bottom = r->room + 2 * r->zone;
  size_t known = mq_min_size(r->zone, r->below);
  memset(r->room, 0, 3 * r->zone * sizeof(double));
  memcpy(bottom - 1, r->visits[0], (known + 1) * sizeof(double));
  memcpy(top, r->visits[1] + 1, known * sizeof(double));
  return (cursor){mq_climb_from(r->interval, r->below, r->zone, bottom + r->zone), bottom, top};
}

/* Returns the chance that the top walker from the new level empties the queue. */
static double ascend(const refusals *r, cursor *c) {
  const mq_exit_stage *stage = &r->interval->stages[c->climb.stage];
  mq_mix(--c->bottom_visits, c->top_visits, stage->mix, r->zone);
  mq_climb_step(r->interval, &c->climb);
  return stage->top_down;
}

/* Adds the refusals that `count` visits, by depth under the level count - 1, give rise to. */
static void add_refusals(const refusals *r, const double *visits, size_t count, double *law) {
  for (size_t i = 0; i < count; i++) {
    law[count - 1 - i] += visits[i] * r->refusal[r->zone - count + i];
  }
}

static mq_status prepare(mq_task *task, mq_span sizes, refusals *r) {
  size_t room = 3 * r->zone + mq_climb_room(r->interval, r->zone);
  double *space = mq_vector(task, 2 * r->zone + 2 * (r->below + 1) + room);
  if (!space) return mq_failure(task);
  r->refusal = space;
  r->from_empty = space + r->zone;
  r->visits[0] = space + 2 * r->zone;
  r->visits[1] = r->visits[0] + r->below + 1;
  r->room = r->visits[1] + r->below + 1;
  double tail = mq_sum(sizes.at + r->zone, sizes.count - r->zone);
  for (size_t depth = r->zone; depth-- > 0; tail += sizes.at[depth]) r->refusal[depth] = tail;
  r->visits[0][0] = r->below == 0; /* the bottom walker's start, when that lies in the zone */
  mq_launch launches[] = {{1, 0, r->visits[0] + 1}, {0, 1, r->visits[1] + 1}};
  MQ_TRY(mq_interval_visits(task, r->interval, r->below, launches, 2));
  cursor c = enter_zone(r);
  for (size_t level = 0; level < r->zone; level++) {
    ascend(r, &c);
    MQ_TRY(mq_work(task, 2 * (double)r->zone));
  }
  add_refusals(r, c.bottom_visits, r->zone, r->from_empty);
  r->overflow = mq_sum(r->from_empty, r->zone);
  if (r->overflow > 1e-300) mq_scale(r->from_empty, 1 / r->overflow, r->zone);
  return MQ_OK;
}

/* A law of refusals, and what the walks from them do. */
typedef struct {
  double *law, *records, *visits;
  double emptied;
} restarts;

static mq_status follow(mq_task *task, const refusals *r, restarts *all, size_t count) {
  for (restarts *s = all; s < all + count; s++) {
    memcpy(s->records, s->law, r->zone * sizeof(double));
    memset(s->visits, 0, r->zone * sizeof(double));
    s->emptied = 0;
  }
  cursor c = enter_zone(r);
  for (size_t level = 0; level < r->zone; level++) {
    double empties = ascend(r, &c);
    for (restarts *s = all; s < all + count; s++) {
      mq_axpy(s->records + level + 1, s->records[level], c.climb.up.top, c.climb.up.count);
      mq_axpy(s->visits + (r->zone - 1 - level), s->records[level], c.top_visits, level + 1);
      s->emptied += s->records[level] * empties;
    }
    MQ_TRY(mq_work(task, 3 * (double)r->zone));
  }
  return MQ_OK;
}

/* Moves the law on by one refusal, and returns the largest relative change. */
static double advance(const refusals *r, restarts *s) {
  double *next = memset(s->records, 0, r->zone * sizeof(double)), change = 0;
  add_refusals(r, s->visits, r->zone, next);
  mq_axpy(next, s->emptied, r->from_empty, r->zone);
  mq_scale(next, 1 / mq_sum(next, r->zone), r->zone);
  for (size_t i = 0; i < r->zone; i++) {
    double relative = fabs(next[i] - s->law[i]) / (next[i] + 1e-280);
    if (!(relative <= change)) change = relative;
    s->law[i] = next[i];
  }
  return change;
}

static double distance(const double *a, const double *b, size_t count) {
  double total = 0;
  for (size_t i = 0; i < count; i++) total += fabs(a[i] - b[i]);
  return total;
}

/* A second law, started elsewhere, exposes a chain that only seems to have settled. */
static mq_status iterate(mq_task *task, const refusals *r, restarts *pair, bool *settled) {
  memcpy(pair[0].law, r->from_empty, r->zone * sizeof(double));
  for (size_t i = 0; i < r->zone; i++)
    pair[1].law[i] = 2 * (double)(i + 1) / (double)(r->zone * (r->zone + 1));
  size_t steps = r->zone > MAX_DIRECT_ZONE ? MAX_STEPS : 20 + r->zone / 24, running = 2;
  for (size_t i = 0; i < steps && !*settled; i++) {
    MQ_TRY(follow(task, r, pair, running));
    double change = advance(r, &pair[0]);
    if (running == 2) advance(r, &pair[1]);
    if (running == 2 && distance(pair[0].law, pair[1].law, r->zone) < 1e-7) running = 1;
    *settled = running == 1 && change < 2e-13;
  }
  return MQ_OK;
}

/* Adds to each level's row those of the records that can follow it, from the top down. */
static mq_status add_later_records(mq_task *task, double *rows, double *climbs, size_t zone) {
  enum { BAND = 24 };
  for (size_t end = zone, start; end > 0; end = start) {
    start = end > BAND ? end - BAND : 0;
    mq_gemm((mq_matrix){rows + start * zone, zone}, (mq_matrix){climbs + start * zone + end, zone},
            (mq_matrix){rows + end * zone, zone}, end - start, zone, zone - end);
    for (size_t level = end; level-- > start;) {
      for (size_t next = level + 1; next < end; next++) {
        mq_axpy(rows + level * zone, climbs[level * zone + next], rows + next * zone, zone);
      }
    }
    MQ_TRY(mq_work(task, BAND * (double)zone * (double)zone / 4));
  }
  return MQ_OK;
}

static mq_status solve_directly(mq_task *task, const refusals *r, double *law) {
  size_t zone = r->zone;
  if (zone > MAX_DIRECT_ZONE) {
    return mq_fail(task, MQ_INACCURATE,
                   "muxq.batch: with policy 'whole' and sizes of up to %zu units, refusals are too "
                   "regular to settle; count in coarser units, so that sizes stay under %d",
                   zone, MAX_DIRECT_ZONE);
  }
  double *rows = mq_vector(task, zone * zone), *climbs = mq_vector(task, zone * zone);
  if (!rows || !climbs) return mq_failure(task);
  cursor c = enter_zone(r);
  for (size_t level = 0; level < zone; level++) {
    mq_axpy(rows + level * zone, ascend(r, &c), r->from_empty, zone);
    add_refusals(r, c.top_visits, level + 1, rows + level * zone);
    memcpy(climbs + level * zone + level + 1, c.climb.up.top, c.climb.up.count * sizeof(double));
  }
  MQ_TRY(add_later_records(task, rows, climbs, zone));
  return mq_chain_stationary(task, (mq_matrix){rows, zone}, zone, r->from_empty, law);
}

/* Each walker in the zone is a polynomial in the two under it: run the stages backwards. */
static mq_status assemble(mq_task *task, const refusals *r, const restarts *s, double *visits) {
  size_t zone = r->zone;
  double *top = mq_vector(task, 3 * zone + 2);
  if (!top) return mq_failure(task);
  double *bottom = top + 2 * zone + 1;
  bottom[0] = s->emptied;
  for (size_t depth = 0; depth < zone; depth++, bottom--) {
    const double *m = r->interval->stages[r->interval->levels - 1 - depth].mix;
    top[depth] += r->overflow * s->records[zone - 1 - depth];
    mq_mix(bottom, top, (const double[]){m[0], m[2], m[1], m[3]}, depth + 1);
    MQ_TRY(mq_work(task, (double)depth));
  }
  for (int walker = 0; walker < 2; walker++) {
    MQ_TRY(mq_convolve_range(task, visits, 1, r->interval->levels,
                             (mq_span){walker ? top : bottom, zone + 1},
                             (mq_span){r->visits[walker], r->below + 1}));
  }
  return MQ_OK;
}

mq_status mq_interval_whole(mq_task *task, const mq_interval *interval, mq_span sizes,
                            double *visits) {
  size_t zone = mq_min_size(sizes.count - 1, interval->levels);
  refusals r = {.interval = interval, .zone = zone, .below = interval->levels - zone};
  MQ_TRY(prepare(task, sizes, &r));
  double *space = mq_vector(task, 6 * zone);
  if (!space) return mq_failure(task);
  restarts pair[] = {{space, space + zone, space + 2 * zone, 1},
                     {space + 3 * zone, space + 4 * zone, space + 5 * zone, 1}};
  if (r.overflow > 1e-300) {
    bool settled = false;
    if (zone > DIRECT_ZONE) MQ_TRY(iterate(task, &r, pair, &settled));
    if (!settled) MQ_TRY(solve_directly(task, &r, pair[0].law));
    MQ_TRY(follow(task, &r, pair, 1));
  }
  return assemble(task, &r, pair, visits);
}
