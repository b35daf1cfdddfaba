/* The trunk for Poisson messages without frames. It sends the same packets as serve_channels.c, but
 * keeps its state in registers, and a message of one packet costs it no unpredictable branch. */
#include <math.h>

#include "sim/run.h"

typedef struct {
  double now, busy;
} clock_state;

/* A new message goes next if it arrived by then. */
static inline double horizon_of(const mq_ring *ring, mq_discipline discipline, double now) {
  if (ring->front == ring->back) return INFINITY;
  if (discipline == MQ_FIFO) return -INFINITY;
  return discipline == MQ_ROUND_ROBIN ? ring->turns[ring->front & ring->mask].joined : now;
}

/* Sends one packet. The delay is summed wait by wait, so it is exact where there is none. */
static inline bool send_packet(mq_leg *leg, clock_state *clock, mq_turn turn, mq_packet packet) {
  double start = clock->now > turn.joined ? clock->now : turn.joined;
  double delay = turn.delay + (start - turn.joined) + packet.overhead;
  bool ends = __builtin_expect(turn.left <= packet.size, 1);
  double time = (ends ? turn.left : packet.size) + packet.overhead;
  clock->now = start + time;
  clock->busy += time;
  if (ends) {
    mq_tally_add(&leg->run.tallies[turn.class], delay);
    return true;
  }
  mq_ring *ring = &leg->ring;
  if (ring->back - ring->front > ring->mask && !mq_leg_grow_ring(leg)) return false;
  uint16_t pass = mq_next_pass(leg->plan->trunk->packets, turn.pass);
  ring->turns[ring->back++ & ring->mask] =
      (mq_turn){clock->now, turn.left - packet.size, delay, -1, turn.class, pass};
  return true;
}

/* Serves until the block of arrivals or the steps run out, and returns the steps that are left. */
static int serve_block(mq_leg *leg, int steps) {
  mq_arrivals *arrivals = &leg->arrivals;
  mq_ring *ring = &leg->ring;
  const mq_discipline discipline = leg->plan->trunk->discipline;
  const mq_packet *packets = leg->plan->trunk->packets.listed;
  clock_state clock = {leg->now, leg->run.busy};
  size_t next = arrivals->next;
  const int64_t enough = (int64_t)next + (int64_t)leg->target - (int64_t)leg->messages;
  for (bool going = true; going && steps > 0 && next < MQ_BLOCK; steps--) {
    double arrival = arrivals->times[next];
    if (arrival > horizon_of(ring, discipline, clock.now)) {
      mq_turn turn = ring->turns[ring->front++ & ring->mask];
      going = send_packet(leg, &clock, turn, packets[turn.pass]);
    } else if ((int64_t)next >= enough && arrival > clock.now) {
      leg->run.end = MQ_REGENERATED;
      going = false;
    } else {
      mq_turn turn = {arrival, arrivals->lengths[next], 0, -1, arrivals->classes[next], 0};
      going = send_packet(leg, &clock, turn, packets[0]);
      next++;
    }
  }
  leg->now = clock.now;
  leg->run.busy = clock.busy;
  leg->messages += next - arrivals->next;
  arrivals->next = next;
  return steps;
}

void mq_serve_poisson(mq_leg *leg, int steps) {
  while (steps > 0 && leg->run.end == MQ_RUNNING) {
    steps = serve_block(leg, steps);
    if (leg->arrivals.next < MQ_BLOCK) continue;
    if (leg->now > MQ_CLOCK_SPAN && leg->ring.front == leg->ring.back) mq_leg_reset_clock(leg);
    mq_arrivals_refill(&leg->arrivals);
  }
}
