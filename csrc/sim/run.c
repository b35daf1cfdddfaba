#include "sim/run.h"

#include <math.h>

enum { FIRST_ROOM = 256, SLICE = 4096 };

/* A leg may overrun its target by its own length, in messages and in slices, but by at least these
 * many; and PATIENCE times as far if the model is known to be stable. */
enum { LEAST_OVERRUN = 200000, LEAST_SLICES = 2500, PATIENCE = 30 };

static void *take(mq_leg *leg, size_t count, size_t size) {
  void *memory = mq_pool_take(&leg->pool, count * size);
  if (!memory) leg->run.end = MQ_OUT_OF_MEMORY;
  return memory;
}

static void equip(mq_leg *leg) {
  mq_arrivals *arrivals = &leg->arrivals;
  leg->ring = (mq_ring){.turns = take(leg, FIRST_ROOM, sizeof(mq_turn)), .mask = FIRST_ROOM - 1};
  leg->frame.passengers = take(leg, FIRST_ROOM, sizeof(mq_passenger));
  leg->frame.room = FIRST_ROOM;
  arrivals->plan = leg->plan;
  arrivals->random = leg->run.random;
  arrivals->sources = take(leg, leg->plan->source_count + 1, sizeof(mq_source));
  arrivals->alarms = take(leg, leg->plan->source_count + 1, sizeof(mq_alarm));
  if (leg->run.end == MQ_RUNNING) mq_arrivals_start(arrivals);
}

mq_leg *mq_leg_begin(const mq_plan *plan, const mq_run *run, uint64_t target) {
  mq_pool pool = {{NULL, NULL}, NULL};
  mq_leg *leg = mq_pool_take(&pool, sizeof *leg);
  if (!leg) return NULL;
  *leg = (mq_leg){.run = *run, .plan = plan, .pool = pool, .target = target};
  leg->run.end = MQ_RUNNING;
  for (size_t i = 0; i < plan->trunk->class_count; i++) {
    leg->at_start[i] = run->tallies[i].finished;
    run->tallies[i].late = (mq_delays){0, 0};
  }
  equip(leg);
  return leg;
}

bool mq_leg_grow_ring(mq_leg *leg) {
  mq_ring *ring = &leg->ring;
  size_t room = 2 * (ring->mask + 1);
  if (room > MQ_MAX_WAITING) leg->run.end = MQ_CUT_SHORT;
  mq_turn *turns = room > MQ_MAX_WAITING ? NULL : take(leg, room, sizeof *turns);
  if (!turns) return false;
  for (size_t i = ring->front; i != ring->back; i++) {
    turns[i & (room - 1)] = ring->turns[i & ring->mask];
  }
  mq_pool_give_back(&leg->pool, ring->turns);
  ring->turns = turns;
  ring->mask = room - 1;
  return true;
}

bool mq_leg_grow_frame(mq_leg *leg) {
  mq_frame *frame = &leg->frame;
  size_t room = 2 * frame->room;
  if (room > MQ_MAX_WAITING) leg->run.end = MQ_FRAME_TOO_FULL;
  mq_passenger *passengers = room > MQ_MAX_WAITING ? NULL : take(leg, room, sizeof *passengers);
  if (!passengers) return false;
  memcpy(passengers, frame->passengers, frame->count * sizeof *passengers);
  mq_pool_give_back(&leg->pool, frame->passengers);
  frame->passengers = passengers;
  frame->room = room;
  return true;
}

void mq_leg_reset_clock(mq_leg *leg) {
  mq_arrivals_shift(&leg->arrivals, leg->now);
  leg->run.elapsed += leg->now;
  leg->now = 0;
}

static void add_unfinished(mq_tally *tally, double age) {
  if (age <= 0) return;
  tally->late.total += age;
  tally->late.count++;
}

/* Notes the mean delays so far, whose growth tells an overloaded class. */
static void checkpoint(mq_leg *leg, bool keep_previous) {
  const mq_plan *plan = leg->plan;
  mq_tally *tallies = leg->run.tallies;
  for (size_t i = 0; i < plan->trunk->class_count; i++) {
    if (keep_previous) tallies[i].early = tallies[i].late;
    tallies[i].late.total = tallies[i].finished.total - leg->at_start[i].total;
    tallies[i].late.count = tallies[i].finished.count - leg->at_start[i].count;
  }
  for (size_t i = leg->ring.front; i != leg->ring.back; i++) {
    const mq_turn *turn = &leg->ring.turns[i & leg->ring.mask];
    if (turn->line < 0)
      add_unfinished(&tallies[turn->class], turn->delay + leg->now - turn->joined);
  }
  for (size_t i = 0; i < plan->source_count; i++) {
    const mq_source *source = &leg->arrivals.sources[i];
    add_unfinished(&tallies[source->class], leg->now - mq_source_complete(plan, source));
  }
}

static bool overruns(uint64_t count, uint64_t due, uint64_t least, const mq_plan *plan) {
  return count > due + (due > least ? due : least) * (plan->surely_stable ? PATIENCE : 1);
}

static bool is_overdue(const mq_leg *leg) {
  return overruns(leg->messages, leg->target, LEAST_OVERRUN, leg->plan) ||
         overruns(leg->slices, leg->slices_to_target, LEAST_SLICES, leg->plan);
}

bool mq_leg_advance(mq_leg *leg) {
  const mq_plan *plan = leg->plan;
  if (leg->run.end != MQ_RUNNING) return false;
  bool simple = plan->source_count == 0 && plan->layout.framing == MQ_UNFRAMED;
  (simple ? mq_serve_poisson : mq_serve_channels)(leg, SLICE);
  leg->slices++;
  if (leg->messages < leg->target) leg->slices_to_target = leg->slices;
  if (leg->run.end == MQ_RUNNING && is_overdue(leg)) leg->run.end = MQ_CUT_SHORT;
  if (leg->run.end == MQ_CUT_SHORT) {
    checkpoint(leg, false); /* so that `early` dates from a quarter to a half of the leg */
  } else if (leg->slices >= leg->next_checkpoint) {
    checkpoint(leg, true);
    leg->next_checkpoint = 2 * leg->slices;
  }
  return leg->run.end == MQ_RUNNING;
}

void mq_leg_finish(mq_leg *leg, mq_run *run) {
  *run = leg->run;
  run->random = leg->arrivals.random;
  run->elapsed += leg->now;
  for (size_t c = 0; c < MQ_CONTROLS; c++) run->controls[c] += leg->arrivals.controls[c];
  mq_pool_clear(&leg->pool);
}
