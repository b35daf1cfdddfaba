#include "model/slotted/measures.h"

#include <math.h>

#include "model/slotted/delays.h"
#include "model/slotted/places.h"
#include "model/slotted/tour.h"

typedef mq_status visitor(mq_task *task, const mq_tour *tour, void *context);

static mq_status visit_slots(mq_task *task, mq_solution *s, size_t slot, visitor *visit,
                             void *context) {
  mq_tour tour;
  bool all = slot == s->steps.count;
  MQ_TRY(all ? mq_tour_begin(task, s, &tour) : mq_tour_to(task, s, slot, &tour));
  MQ_TRY(visit(task, &tour, context));
  for (size_t i = 1; all && i < s->steps.count; i++) {
    MQ_TRY(mq_tour_next(task, &tour));
    MQ_TRY(visit(task, &tour, context));
  }
  return MQ_OK;
}

/* Widens the sum to cover the band, with room to spare so that this is rare. */
static mq_status cover(mq_task *task, mq_band *sum, mq_band band, mq_geometric series) {
  mq_band old = *sum;
  int64_t first = old.first, end = mq_band_end(old), spare = (int64_t)old.count / 4;
  if (band.first >= first && mq_band_end(band) <= end) return MQ_OK;
  if (band.first < first) first = mq_most(band.first - spare, 0);
  if (mq_band_end(band) > end) end = mq_band_end(band) + spare;
  MQ_TRY(mq_band_zeros(task, first, end, sum));
  mq_band_add(*sum, 1, old);
  if (series.period > 0) {
    mq_geometric_continue(series, sum->at, (size_t)(mq_band_end(old) - first), sum->count);
  }
  mq_band_drop(task, old);
  return MQ_OK;
}

static mq_status add_queue(mq_task *task, const mq_tour *tour, void *context) {
  mq_band *sum = context, queue = tour->queue;
  mq_geometric series = tour->solution->start.series;
  if (sum->count == 0) return mq_band_copy(task, &task->scratch, queue, sum);
  MQ_TRY(cover(task, sum, queue, series));
  if (series.period > 0) MQ_TRY(mq_band_continue(task, queue, series, mq_band_end(*sum), &queue));
  mq_band_add(*sum, 1, queue);
  if (series.period > 0) mq_band_drop(task, queue);
  return MQ_OK;
}

mq_status mq_measure_occupancy(mq_task *task, mq_solution *s, size_t slot, mq_table *table) {
  size_t slots = s->steps.count, arrival_slot = slot == slots ? slots : (slot + slots - 1) % slots;
  mq_band sum = {0};
  MQ_TRY(visit_slots(task, s, arrival_slot, add_queue, &sum));
  MQ_TRY(mq_gap_fill(task, s->start.gap, sum, &sum));
  mq_geometric series = s->start.series;
  *table = (mq_table){"occupancy", sum.first, sum.at, sum.count, series.period, series.decay, 0};
  return MQ_OK;
}

/* For each kind of traffic, the law of places in grains, scaled by the share of all probes that one
 * slot of this kind brings. It is empty if that share is 0. */
typedef struct {
  const size_t *kind;
  mq_band *places;
} probes;

static mq_status share_out(mq_task *task, mq_question q, double *shares) {
  const mq_problem *problem = q.problem;
  size_t slots = problem->pattern.slots;
  if (q.slot < slots) {
    shares[problem->kind[q.slot]] = 1;
    return MQ_OK;
  }
  for (size_t k = 0; k < problem->kinds; k++) {
    shares[k] = mq_places_rate(task, &problem->traffic[k], q.probe);
  }
  long double total = 0;
  for (size_t i = 0; i < slots; i++) total += shares[problem->kind[i]];
  for (size_t k = 0; k < problem->kinds; k++) shares[k] = (double)(shares[k] / total);
  return task->status;
}

static mq_status find_probes(mq_task *task, const mq_solution *s, mq_question q, probes *found) {
  const mq_problem *problem = q.problem;
  double *shares = mq_vector(task, problem->kinds);
  *found = (probes){problem->kind, mq_alloc(task, &task->scratch, problem->kinds, sizeof(mq_band))};
  if (!shares || !found->places) return mq_failure(task);
  MQ_TRY(share_out(task, q, shares));
  mq_steps limits = mq_steps_part(&s->steps, 0, 0);
  if (limits.buffer != MQ_NO_BUFFER) limits.buffer *= s->grain;
  for (size_t k = 0; k < problem->kinds; k++) {
    if (shares[k] == 0) continue;
    mq_band *places = &found->places[k];
    MQ_TRY(mq_places(task, &problem->traffic[k], q.probe, &limits, places));
    *places = mq_band_coarsen(*places, s->grain);
    mq_scale(places->at, shares[k], places->count);
  }
  return MQ_OK;
}

typedef struct {
  probes probes;
  mq_shares shares;
} admission;

/* A probe at place n is lost if more than buffer - n units are left from before. */
static mq_status add_shares(mq_task *task, const mq_tour *tour, void *context) {
  admission *sum = context;
  mq_band left = tour->now.left, places = sum->probes.places[sum->probes.kind[tour->slot]];
  int64_t most = tour->buffer - places.first, least = tour->buffer - mq_band_end(places) + 1;
  double above = mq_band_sum(mq_band_slice(left, most + 1, INT64_MAX));
  double within = mq_band_sum(mq_band_slice(left, 0, least)), lost = 0, accepted = 0;
  for (size_t i = 0; i < places.count; i++) {
    lost += places.at[i] * above;
    above += mq_band_get(left, most - (int64_t)i);
    within += mq_band_get(left, least + (int64_t)i);
    accepted += places.at[places.count - 1 - i] * within;
  }
  double factor = mq_gap_upper_factor(tour->solution->start.gap, left);
  sum->shares.lost += factor * lost;
  sum->shares.accepted += factor * accepted;
  return mq_work(task, 10 * (double)places.count);
}

mq_status mq_measure_shares(mq_task *task, mq_solution *s, mq_question q, mq_shares *shares) {
  admission sum = {0};
  MQ_TRY(find_probes(task, s, q, &sum.probes));
  MQ_TRY(visit_slots(task, s, q.slot, add_shares, &sum));
  /* A buffer with a gap is far too long to lose nearly everything, so this does not cancel. */
  if (s->start.gap.length > 0) sum.shares.accepted = 1 - sum.shares.lost;
  double total = sum.shares.lost + sum.shares.accepted;
  *shares = (mq_shares){sum.shares.lost / total, sum.shares.accepted / total};
  return MQ_OK;
}

typedef struct {
  probes probes;
  mq_delays delays;
} tally;

static mq_status add_delays(mq_task *task, const mq_tour *tour, void *context) {
  tally *sum = context;
  mq_band places = sum->probes.places[sum->probes.kind[tour->slot]];
  if (places.count == 0) return MQ_OK;
  MQ_TRY(mq_tour_add(task, tour, places, tour->buffer + 1, &places));
  if (places.count > 0) {
    MQ_TRY(mq_delays_cover(task, &sum->delays, places.first, mq_band_end(places) - 1));
    MQ_TRY(mq_delays_add(task, &sum->delays, tour->slot, places.first,
                         (mq_span){places.at, places.count}));
  }
  mq_band_drop(task, places);
  return MQ_OK;
}

/* The gap is whole frames' worth of service, so the delays have a gap of whole frames. */
static mq_gap delay_gap(const mq_pattern *pattern, mq_gap gap) {
  if (gap.length == 0) return gap;
  int64_t slots = (int64_t)pattern->slots, capacity = pattern->capacity;
  double length = fmin((double)gap.length / (double)capacity * (double)slots, MQ_MAX_VALUE);
  return (mq_gap){gap.at / capacity * slots + 1, (int64_t)length,
                  mq_delay_series(pattern, gap.series)};
}

mq_status mq_measure_delay(mq_task *task, mq_solution *s, mq_question q, mq_table *table) {
  tally sum = {.delays = mq_delays_empty(&s->pattern, s->start.series)};
  MQ_TRY(find_probes(task, s, q, &sum.probes));
  MQ_TRY(visit_slots(task, s, q.slot, add_delays, &sum));
  mq_band delays = {sum.delays.first, sum.delays.count, sum.delays.weights, NULL};
  MQ_TRY(mq_gap_fill(task, delay_gap(&s->pattern, s->start.gap), delays, &delays));
  *table = mq_delays_table(&sum.delays);
  table->weights = delays.at;
  table->count = delays.count;
  return MQ_OK;
}
