/* One run of a trunk simulation. It touches no task and no law, so any thread may work on it.
 *
 * A run is made of legs, each of which starts empty and, if it can, ends empty. */
#ifndef MQ_RUN_H
#define MQ_RUN_H

#include "sim/arrivals.h"
#include "sim/histogram.h"

enum { MQ_MAX_WAITING = 1 << 20 };

typedef struct {
  double total, count;
} mq_delays;

/* What a run knows of one class. */
typedef struct {
  mq_delays finished;
  mq_delays early, late; /* of the last leg, with unfinished messages at their age so far */
  mq_histogram histogram;
} mq_tally;

typedef enum {
  MQ_RUNNING,
  MQ_REGENERATED,
  MQ_CUT_SHORT,
  MQ_OUT_OF_MEMORY,
  MQ_FRAME_TOO_FULL,
} mq_leg_end;

/* What lasts from leg to leg. */
typedef struct {
  mq_random random;
  mq_tally *tallies;
  double elapsed, busy, framing;
  double controls[MQ_CONTROLS];
  mq_leg_end end;
} mq_run;

/* A channel's place in the round robin. */
typedef struct {
  double joined;
  double left, delay; /* of a message in a channel of its own */
  int32_t line;       /* or -1 for such a message */
  uint16_t class, pass;
} mq_turn;

typedef struct {
  mq_turn *turns;
  size_t front, back, mask; /* the two counters only grow */
} mq_ring;

/* A message whose last byte is in the open frame. */
typedef struct {
  double delay, offset; /* at the end of its packet */
  size_t class;
} mq_passenger;

typedef struct {
  bool open, has_priority;
  double bytes;
  mq_passenger *passengers;
  size_t count, room;
} mq_frame;

typedef struct {
  mq_run run;
  const mq_plan *plan;
  mq_pool pool;
  double now;
  uint64_t messages, target;
  uint64_t next_scan; /* of the lines, in messages */
  uint64_t slices, slices_to_target, next_checkpoint;
  mq_ring ring;
  mq_frame frame;
  mq_delays at_start[MQ_MAX_CLASSES];
  mq_arrivals arrivals;
} mq_leg;

/* A leg that ends at the first regeneration after `target` messages, unless that takes too long. It
 * is on the system allocator; NULL if there is no memory. */
mq_leg *mq_leg_begin(const mq_plan *plan, const mq_run *run, uint64_t target);

/* Simulates for a fraction of a millisecond. Returns whether the leg goes on. */
bool mq_leg_advance(mq_leg *leg);

/* Updates the run, and frees the leg. */
void mq_leg_finish(mq_leg *leg, mq_run *run);

/* For the two servers. */

/* Each takes up to so many steps. The first is for Poisson messages without frames. */
void mq_serve_poisson(mq_leg *leg, int steps);
void mq_serve_channels(mq_leg *leg, int steps);

/* Both may end the leg instead of making room. */
bool mq_leg_grow_ring(mq_leg *leg);
bool mq_leg_grow_frame(mq_leg *leg);

/* Makes the present time 0, before the clock loses its precision. The ring must be empty. */
void mq_leg_reset_clock(mq_leg *leg);
#define MQ_CLOCK_SPAN 0x1p28

static inline void mq_tally_add(mq_tally *tally, double delay) {
  tally->finished.total += delay;
  tally->finished.count++;
  tally->histogram.counts[mq_slot_of(delay)]++;
}

/* Passes past the end of the list are all alike. */
static inline uint16_t mq_next_pass(mq_packets packets, uint16_t pass) {
  return (uint16_t)(pass + (pass + 1U < packets.count));
}

#endif
