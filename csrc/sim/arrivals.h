/* The messages that the trunk has yet to begin.
 *
 * No source reacts to the trunk, so a message is drawn only when the one before it has been taken.
 * A backlog of them then needs no memory, and the order of their times is the priority list. */
#ifndef MQ_ARRIVALS_H
#define MQ_ARRIVALS_H

#include "sim/interval.h"
#include "sim/plan.h"

enum { MQ_BLOCK = 256 };

/* An access line or a trace, at its oldest unfinished message. */
typedef struct {
  double first; /* when the first byte reaches the queue */
  double length, sent;
  size_t position; /* in the trace */
  uint16_t class;
} mq_source;

typedef struct {
  double time;
  size_t source;
} mq_alarm;

typedef struct {
  const mq_plan *plan;
  mq_random random;
  double controls[MQ_CONTROLS];
  double shadow; /* the work in a FIFO that is fed the Poisson messages; it weights a control */

  /* A block of Poisson messages. Without any, the first time is infinite. */
  size_t next;
  double times[MQ_BLOCK], lengths[MQ_BLOCK];
  uint16_t classes[MQ_BLOCK];

  /* A heap of the sources that are in none of the trunk's lists, by the time they join one. */
  mq_source *sources;
  mq_alarm *alarms;
  size_t alarm_count;
} mq_arrivals;

/* Starts every source in a gap at time 0. The plan, generator and arrays have been set. */
void mq_arrivals_start(mq_arrivals *arrivals);

/* Draws the block that follows the present one. */
void mq_arrivals_refill(mq_arrivals *arrivals);

/* Moves a source to its next message. */
void mq_arrivals_advance(mq_arrivals *arrivals, mq_source *source);

/* Takes the earliest source from the heap, and puts one back, to wake no sooner than `now`. */
size_t mq_arrivals_wake(mq_arrivals *arrivals);
void mq_arrivals_rest(mq_arrivals *arrivals, size_t source, double now);

/* Makes the time `origin` 0. */
void mq_arrivals_shift(mq_arrivals *arrivals, double origin);

/* When a line has something for a packet with this much room. */
double mq_source_ready(const mq_plan *plan, const mq_source *source, double room);

/* How much of its message a ready line can have sent, if its next byte goes out at `time`. */
double mq_source_reach(const mq_plan *plan, const mq_source *source, double time, double room);

/* When the message's last byte has wholly arrived, which is when its delay starts. */
double mq_source_complete(const mq_plan *plan, const mq_source *source);

#endif
