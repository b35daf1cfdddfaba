/* Whole-batch admission. A refused batch restarts the walk where it stood. The levels of successive
 * refusals form a Markov chain, whose stationary law weighs the walks that make up the queue's.
 *
 * A small chain is solved directly. A large one is iterated, at size^2 a step, since a refusal
 * usually forgets the one before; if it does not, the direct method takes over. */
#include <math.h>
#include <string.h>

#include "model/batch/zone.h"
#include "numeric/chain.h"
#include "numeric/kernels.h"

enum { SMALL_CHAIN = 200, MAX_DIRECT = 10000, MAX_STEPS = 1000 };

typedef struct {
  double *law, *other, *records, *next;
} workspace;

/* Moves the law on by one refusal, and finds the largest relative change. */
static mq_status advance(mq_task *task, const mq_zone *zone, const workspace *w, double *law,
                         double *change) {
  MQ_TRY(mq_zone_follow(task, zone, law, w->records, w->next));
  mq_scale(w->next, 1 / mq_sum(w->next, zone->count), zone->count);
  *change = 0;
  for (size_t i = 0; i < zone->count; i++) {
    double relative = fabs(w->next[i] - law[i]) / (w->next[i] + 1e-280);
    if (!(relative <= *change)) *change = relative;
    law[i] = w->next[i];
  }
  return MQ_OK;
}

static double distance(const double *a, const double *b, size_t count) {
  double total = 0;
  for (size_t i = 0; i < count; i++) total += fabs(a[i] - b[i]);
  return total;
}

/* A second law, started elsewhere, exposes a chain that only seems to have settled. */
static mq_status iterate(mq_task *task, const mq_zone *zone, const workspace *w, bool *settled) {
  size_t count = zone->count, steps = count > MAX_DIRECT ? MAX_STEPS : 20 + count / 8;
  memcpy(w->law, zone->from_empty, count * sizeof(double));
  for (size_t i = 0; i < count; i++) w->other[i] = (double)(i + 1);
  bool merged = false;
  for (size_t i = 0; i < steps && !*settled; i++) {
    double change;
    if (!merged) MQ_TRY(advance(task, zone, w, w->other, &change));
    MQ_TRY(advance(task, zone, w, w->law, &change));
    merged = merged || distance(w->law, w->other, count) < 1e-7;
    *settled = merged && change < 1e-13;
  }
  return MQ_OK;
}

static mq_status solve_directly(mq_task *task, const mq_zone *zone, double *law) {
  size_t count = zone->count;
  if (count > MAX_DIRECT) {
    return mq_fail(task, MQ_INACCURATE,
                   "muxq.batch: with policy 'whole' and sizes of up to %zu units, refusals are too "
                   "regular to settle; count in coarser units, so that sizes stay under %d",
                   count, MAX_DIRECT);
  }
  double *rows = mq_vector(task, count * count);
  if (!rows) return mq_failure(task);
  MQ_TRY(mq_zone_transitions(task, zone, rows));
  return mq_chain_stationary(task, (mq_matrix){rows, count}, count, zone->from_empty, law);
}

mq_status mq_interval_whole(mq_task *task, const mq_interval *interval, mq_span sizes,
                            double *visits) {
  mq_zone zone;
  MQ_TRY(mq_zone_build(task, interval, sizes, &zone));
  double *space = mq_vector(task, 4 * zone.count);
  if (!space) return mq_failure(task);
  workspace w = {space, space + zone.count, space + 2 * zone.count, space + 3 * zone.count};
  bool settled = zone.overflow == 0;
  if (!settled && zone.count > SMALL_CHAIN) MQ_TRY(iterate(task, &zone, &w, &settled));
  if (!settled) {
    MQ_TRY(solve_directly(task, &zone, w.law));
    MQ_TRY(mq_zone_follow(task, &zone, w.law, w.records, w.next));
  }
  return mq_zone_visits(task, &zone, w.records, visits);
}
