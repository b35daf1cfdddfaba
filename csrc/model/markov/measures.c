/* Every measure follows from the joint law of backlog and state in the slots that it covers. Only
 * the first slot's law is kept, and the others are reached by walking through the frame. */
#include "model/markov/measures.h"

#include <math.h>

#include "dist/algebra.h"
#include "model/markov/offsets.h"
#include "model/markov/peaks.h"
#include "model/markov/walk.h"
#include "model/slotted/delays.h"
#include "numeric/kernels.h"

/* A bound on what the tables leave out. */
static const double CUT = 1e-42;

/* A walk through the slots that a question covers. */
typedef struct {
  mq_walk walk;
  size_t first, slots;
  mq_offsets *offsets; /* by state */
} tour;

static mq_status start_tour(mq_task *task, mq_queue *queue, size_t slot, tour *t) {
  MQ_TRY(mq_queue_solve(task, queue));
  bool whole = slot == queue->pattern.slots;
  bool resumes = !whole && queue->bookmark.levels > 0 && queue->bookmark_slot <= slot;
  t->first = whole ? 0 : slot;
  t->slots = whole ? queue->pattern.slots : 1;
  MQ_TRY(mq_walk_begin(task, &task->scratch, &t->walk, &queue->system,
                       resumes ? &queue->bookmark : &queue->first,
                       resumes ? queue->bookmark_slot : 0, queue->negligible));
  if (whole || t->walk.slot == slot) return MQ_OK;
  while (t->walk.slot < slot) MQ_TRY(mq_walk_step(task, &t->walk));
  queue->bookmark_slot = slot;
  return mq_backlog_copy(task, &queue->pool, &queue->bookmark, &t->walk.backlog);
}

static mq_status find_offsets(mq_task *task, mq_subject subject, tour *t) {
  const mq_system *system = t->walk.system;
  t->offsets = mq_alloc(task, &task->scratch, system->states, sizeof(mq_offsets));
  if (!t->offsets) return mq_failure(task);
  for (size_t s = 0; s < system->states; s++) {
    MQ_TRY(mq_offsets_find(task, system, s, subject, &t->offsets[s]));
  }
  return MQ_OK;
}

/* A table that fades out has stopped short of the true maximum. */
static mq_law *make_law(mq_task *task, const mq_queue *queue, const tour *t, const mq_table *table,
                        bool is_delay) {
  mq_law *law = mq_law_table(task, table);
  if (!law || isinf(law->max) || mq_law_mass(task, law, law->max) > 1e-30) return law;
  mq_peaks peaks = {0, 0};
  if (mq_peaks_find(task, queue, t->first, t->slots, &peaks) == MQ_OK) {
    law->max = fmax(law->max, is_delay ? peaks.delay : peaks.occupancy);
    return law;
  }
  mq_law_release(law);
  return NULL;
}

/* Hands out a law of the whole frame, and keeps a reference to it. */
static mq_law *remember(mq_law **kept, mq_law *law) {
  mq_law_release(*kept);
  *kept = law;
  return mq_law_retain(law);
}

static mq_status sum_occupancy(mq_task *task, tour *t, mq_backlog *sum) {
  mq_backlog *present = &t->walk.present;
  for (size_t i = 0; i < t->slots; i++) {
    MQ_TRY(mq_walk_step(task, &t->walk));
    if (present->period > 0) MQ_TRY(mq_backlog_extend(task, &task->scratch, present, sum->levels));
    for (size_t s = 0; s < present->states; s++) {
      mq_backlog row = *present;
      row.at = mq_backlog_row(present, s);
      MQ_TRY(mq_backlog_add(task, &task->scratch, sum, &row, 1));
    }
  }
  return MQ_OK;
}

mq_law *mq_queue_occupancy(mq_task *task, mq_queue *queue, size_t slot) {
  size_t slots = queue->pattern.slots;
  if (slot == slots && queue->occupancy) return mq_law_retain(queue->occupancy);
  tour t;
  mq_backlog sum = {.states = 1};
  if (start_tour(task, queue, slot == slots ? slots : (slot + slots - 1) % slots, &t) != MQ_OK ||
      sum_occupancy(task, &t, &sum) != MQ_OK) {
    return NULL;
  }
  mq_table table = {"occupancy", 0, sum.at, sum.levels, sum.period, sum.decay, CUT};
  mq_law *law = make_law(task, queue, &t, &table, false);
  return slot == slots ? remember(&queue->occupancy, law) : law;
}

/* Adds the accepted subjects of the walk's slot: entry i of `places` is place i + 1. */
static mq_status add_delays(mq_task *task, tour *t, mq_backlog *places, mq_delays *delays) {
  const mq_system *system = t->walk.system;
  mq_backlog found = t->walk.backlog;
  size_t count = mq_min_size(found.levels + system->most_arrivals, (size_t)system->buffer);
  places->levels = 0;
  MQ_TRY(mq_backlog_extend(task, &task->scratch, places, count));
  if (found.period > 0) MQ_TRY(mq_backlog_extend(task, &task->scratch, &t->walk.backlog, count));
  for (size_t s = 0; s < system->states; s++) {
    mq_span backlog = {mq_backlog_row(&t->walk.backlog, s), t->walk.backlog.levels};
    mq_span offsets = {t->offsets[s].at, t->offsets[s].count};
    if (offsets.count > 0) MQ_TRY(mq_convolve_range(task, places->at, 0, count, backlog, offsets));
  }
  t->walk.backlog.levels = found.levels;
  return mq_delays_add(task, delays, t->walk.slot, 1, (mq_span){places->at, count});
}

static mq_status sum_delays(mq_task *task, const mq_pattern *pattern, tour *t, mq_delays *delays) {
  const mq_backlog *first = &t->walk.backlog;
  const mq_system *system = t->walk.system;
  size_t highest = first->levels + t->slots * (system->most_arrivals + 1);
  highest = mq_max_size(1, mq_min_size(highest, (size_t)system->buffer));
  mq_geometric series = {first->period, first->decay};
  MQ_TRY(mq_delays_begin(task, delays, pattern, 1, (int64_t)highest, series));
  mq_backlog places = {.states = 1};
  for (size_t i = 0; i < t->slots; i++) {
    if (i > 0) MQ_TRY(mq_walk_step(task, &t->walk));
    MQ_TRY(add_delays(task, t, &places, delays));
  }
  if (mq_sum(delays->weights, delays->count) > 0) return MQ_OK;
  return mq_fail(task, MQ_INVALID,
                 "nothing that arrives there is ever accepted, so it has no delay; "
                 "check the arrivals and the buffer");
}

mq_law *mq_queue_delay(mq_task *task, mq_queue *queue, mq_subject subject, size_t slot) {
  bool whole = slot == queue->pattern.slots;
  if (whole && queue->delay[subject]) return mq_law_retain(queue->delay[subject]);
  tour t;
  mq_delays delays;
  if (start_tour(task, queue, slot, &t) != MQ_OK || find_offsets(task, subject, &t) != MQ_OK ||
      sum_delays(task, &queue->pattern, &t, &delays) != MQ_OK) {
    return NULL;
  }
  mq_table table = mq_delays_table(&delays);
  table.name = subject == MQ_UNITS ? "delay" : "batch delay";
  table.cut = CUT;
  mq_law *law = make_law(task, queue, &t, &table, true);
  return whole ? remember(&queue->delay[subject], law) : law;
}

mq_law *mq_queue_wait(mq_task *task, mq_queue *queue, size_t slot) {
  mq_law *delay = mq_queue_delay(task, queue, MQ_UNITS, slot);
  mq_law *wait = delay ? mq_law_affine(task, delay, 1, -1) : NULL;
  mq_law_release(delay);
  return wait;
}

static mq_status sum_outcomes(mq_task *task, tour *t, mq_outcome *sum) {
  const mq_system *system = t->walk.system;
  for (size_t i = 0; i < t->slots; i++) {
    if (i > 0) MQ_TRY(mq_walk_step(task, &t->walk));
    for (size_t s = 0; s < system->states; s++) {
      mq_outcome outcome = mq_offsets_outcome(&t->offsets[s], &t->walk.backlog, s, system->buffer);
      sum->accepted += outcome.accepted / (double)t->slots;
      sum->lost += outcome.lost / (double)t->slots;
    }
  }
  return MQ_OK;
}

mq_outcome mq_queue_outcome(mq_task *task, mq_queue *queue, mq_subject subject, size_t slot) {
  bool whole = slot == queue->pattern.slots;
  if (whole && queue->has_outcome[subject]) return queue->outcome[subject];
  tour t;
  mq_outcome sum = {0, 0};
  if (start_tour(task, queue, slot, &t) == MQ_OK && find_offsets(task, subject, &t) == MQ_OK &&
      sum_outcomes(task, &t, &sum) == MQ_OK && whole) {
    queue->outcome[subject] = sum;
    queue->has_outcome[subject] = true;
  }
  return sum;
}
