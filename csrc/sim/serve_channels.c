/* The trunk in general: Poisson messages, traces and access lines, with or without frames.
 *
 * A line's queue is a stream of bytes, so one packet may hold the end of a message and the start of
 * the next. The bytes are never events: how many have arrived follows from the time. */
#include <math.h>

#include "sim/run.h"

typedef enum { NOTHING, NEW_CHANNEL, ROUND_ROBIN } choice;

static const mq_packet *packet_for(const mq_leg *leg, const mq_turn *turn) {
  return &leg->plan->trunk->packets.listed[turn->pass];
}

static double next_alarm(const mq_arrivals *arrivals) {
  return arrivals->alarm_count > 0 ? arrivals->alarms[0].time : INFINITY;
}

static double next_arrival(const mq_arrivals *arrivals) {
  double poisson = arrivals->times[arrivals->next], alarm = next_alarm(arrivals);
  return poisson < alarm ? poisson : alarm;
}

static bool has_data(const mq_leg *leg, const mq_turn *turn) {
  if (turn->line < 0) return true;
  const mq_source *line = &leg->arrivals.sources[turn->line];
  return mq_source_ready(leg->plan, line, packet_for(leg, turn)->size) <= leg->now;
}

/* With hysteresis a line leaves the round robin only when its turn finds it empty. */
static choice choose(mq_leg *leg) {
  mq_ring *ring = &leg->ring;
  mq_discipline discipline = leg->plan->trunk->discipline;
  for (;; ring->front++) {
    double arrival = next_arrival(&leg->arrivals);
    if (ring->front == ring->back) return arrival <= leg->now ? NEW_CHANNEL : NOTHING;
    const mq_turn *turn = &ring->turns[ring->front & ring->mask];
    double horizon = discipline == MQ_ROUND_ROBIN ? turn->joined : leg->now;
    if (discipline != MQ_FIFO && arrival <= horizon) return NEW_CHANNEL;
    if (discipline != MQ_PRIORITY_HYSTERESIS || has_data(leg, turn)) return ROUND_ROBIN;
    mq_arrivals_rest(&leg->arrivals, (size_t)turn->line, leg->now);
  }
}

static mq_turn take_poisson(mq_leg *leg) {
  mq_arrivals *arrivals = &leg->arrivals;
  size_t next = arrivals->next++;
  mq_turn turn = {
      arrivals->times[next], arrivals->lengths[next], 0, -1, arrivals->classes[next], 0};
  if (arrivals->next == MQ_BLOCK) mq_arrivals_refill(arrivals);
  leg->messages++;
  return turn;
}

static mq_turn take_source(mq_leg *leg) {
  mq_arrivals *arrivals = &leg->arrivals;
  double joined = next_alarm(arrivals);
  size_t index = mq_arrivals_wake(arrivals);
  mq_source *source = &arrivals->sources[index];
  mq_turn turn = {joined, source->length, 0, (int32_t)index, source->class, 0};
  if (mq_shares_channels(leg->plan, source->class)) return turn;
  mq_arrivals_advance(arrivals, source);
  mq_arrivals_rest(arrivals, index, leg->now);
  leg->messages++;
  turn.line = -1;
  return turn;
}

static mq_turn take_turn(mq_leg *leg, choice chosen) {
  if (chosen == ROUND_ROBIN) return leg->ring.turns[leg->ring.front++ & leg->ring.mask];
  const mq_arrivals *arrivals = &leg->arrivals;
  bool is_poisson = arrivals->times[arrivals->next] < next_alarm(arrivals);
  return is_poisson ? take_poisson(leg) : take_source(leg);
}

static bool board(mq_leg *leg, mq_passenger passenger) {
  mq_frame *frame = &leg->frame;
  if (frame->count == frame->room && !mq_leg_grow_frame(leg)) return false;
  frame->passengers[frame->count++] = passenger;
  return true;
}

static void occupy(mq_leg *leg, double bytes) {
  leg->now += bytes;
  leg->run.busy += bytes;
  leg->frame.bytes += bytes;
}

static void rejoin(mq_leg *leg, mq_turn turn) {
  mq_ring *ring = &leg->ring;
  if (ring->back - ring->front > ring->mask && !mq_leg_grow_ring(leg)) return;
  turn.joined = leg->now;
  ring->turns[ring->back++ & ring->mask] = turn;
}

static void serve_message(mq_leg *leg, mq_turn turn) {
  const mq_packet *packet = packet_for(leg, &turn);
  bool ends = turn.left <= packet->size;
  turn.delay = turn.delay + (leg->now - turn.joined) + packet->overhead;
  occupy(leg, (ends ? turn.left : packet->size) + packet->overhead);
  if (ends) {
    board(leg, (mq_passenger){turn.delay, leg->frame.bytes, turn.class});
    return;
  }
  turn.left -= packet->size;
  turn.pass = mq_next_pass(leg->plan->trunk->packets, turn.pass);
  rejoin(leg, turn);
}

/* Rounds away the noise of the clock, which would smear the atoms of the delay's law. */
static double delay_since(double start, double end) {
  return end > start ? (end - start + 0x1p36) - 0x1p36 : 0;
}

/* Sends one packet from the queue of a line that has data. */
static void fill_packet(mq_leg *leg, mq_source *line, const mq_packet *packet) {
  const mq_plan *plan = leg->plan;
  double start = leg->now, room = packet->size;
  bool drains = plan->layout.packet_end == MQ_END_DRAINED;
  occupy(leg, packet->overhead);
  do {
    double reach = mq_source_reach(plan, line, drains ? leg->now : start, room);
    bool fits = reach - line->sent <= room;
    double bytes = fits ? reach - line->sent : room;
    occupy(leg, bytes);
    room -= bytes;
    line->sent = fits ? reach : line->sent + bytes;
    if (line->sent < line->length) return;
    double delay = delay_since(mq_source_complete(plan, line), leg->now);
    if (!board(leg, (mq_passenger){delay, leg->frame.bytes, line->class})) return;
    mq_arrivals_advance(&leg->arrivals, line);
    leg->messages++;
  } while (room > 0 && mq_source_ready(plan, line, room) <= (drains ? leg->now : start));
}

static void serve_line(mq_leg *leg, mq_turn turn) {
  const mq_trunk *trunk = leg->plan->trunk;
  fill_packet(leg, &leg->arrivals.sources[turn.line], packet_for(leg, &turn));
  turn.pass = mq_next_pass(trunk->packets, turn.pass);
  if (trunk->discipline == MQ_PRIORITY_HYSTERESIS || has_data(leg, &turn)) {
    rejoin(leg, turn);
  } else {
    mq_arrivals_rest(&leg->arrivals, (size_t)turn.line, leg->now);
  }
}

static void close_frame(mq_leg *leg) {
  mq_frame *frame = &leg->frame;
  occupy(leg, leg->plan->layout.frame_overhead);
  leg->run.framing += leg->plan->layout.frame_overhead;
  for (mq_passenger *one = frame->passengers; one < frame->passengers + frame->count; one++) {
    mq_tally_add(&leg->run.tallies[one->class], one->delay + (frame->bytes - one->offset));
  }
  frame->open = frame->has_priority = false;
  frame->bytes = 0;
  frame->count = 0;
}

static void send_packet(mq_leg *leg, choice chosen) {
  const mq_layout *layout = &leg->plan->layout;
  mq_frame *frame = &leg->frame;
  mq_turn turn = take_turn(leg, chosen);
  frame->open = true;
  frame->has_priority |= chosen == NEW_CHANNEL && mq_trunk_has_priority(leg->plan->trunk);
  (turn.line < 0 ? serve_message : serve_line)(leg, turn);
  double limit = frame->has_priority ? layout->priority_frame_limit : layout->frame_limit;
  if (layout->framing == MQ_UNFRAMED || frame->bytes > limit) close_frame(leg);
}

/* With the trunk idle too, the model starts afresh, as gaps have no memory. Scans are spaced so
 * that they add a constant to the cost of a message. */
static bool lines_are_quiet(mq_leg *leg) {
  const size_t lines_per_message = 64, count = leg->plan->source_count;
  if (leg->messages < leg->next_scan) return false;
  leg->next_scan = leg->messages + 1 + count / lines_per_message;
  for (size_t i = 0; i < count; i++) {
    if (leg->arrivals.sources[i].first <= leg->now) return false;
  }
  return true;
}

static void idle(mq_leg *leg) {
  if (leg->messages >= leg->target && lines_are_quiet(leg)) {
    leg->run.end = MQ_REGENERATED;
    return;
  }
  leg->now = next_arrival(&leg->arrivals);
  if (leg->now > MQ_CLOCK_SPAN) mq_leg_reset_clock(leg);
}

void mq_serve_channels(mq_leg *leg, int steps) {
  const mq_frame *frame = &leg->frame;
  bool sorted = leg->plan->layout.framing == MQ_SORTED_FRAMES;
  uint64_t pause = leg->messages + (uint64_t)steps;
  for (; steps > 0 && leg->messages < pause && leg->run.end == MQ_RUNNING; steps--) {
    choice chosen = choose(leg);
    if (chosen == NOTHING) {
      (frame->open ? close_frame : idle)(leg);
    } else if (chosen == ROUND_ROBIN && sorted && frame->has_priority) {
      close_frame(leg);
    } else {
      send_packet(leg, chosen);
    }
  }
}
