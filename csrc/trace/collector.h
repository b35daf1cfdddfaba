/* Gathers packets of unknown number and order into a trace, at a peak of 24 bytes a packet. */
#ifndef MQ_COLLECTOR_H
#define MQ_COLLECTOR_H

#include "trace/trace.h"

typedef struct mq_packet_chunk mq_packet_chunk;

/* A zeroed collector is empty. Its memory is the task's scratch. */
typedef struct {
  mq_packet_chunk *newest;
  size_t count, out_of_order;
  int64_t origin;           /* the first time given */
  int64_t earliest, latest; /* from the origin */
} mq_collector;

/* Whether the time lies within MQ_MAX_TRACE_SECONDS of the first, as mq_collect requires. */
bool mq_collector_reaches(const mq_collector *collector, int64_t nanoseconds);

mq_status mq_collect(mq_task *task, mq_collector *collector, int64_t nanoseconds, uint32_t size);

/* Moves one or more packets into a zeroed trace. Equal times keep their order. */
mq_status mq_collector_finish(mq_task *task, mq_collector *collector, mq_trace *trace);

/* Gives a zeroed trace room for its packets. */
mq_status mq_trace_reserve(mq_task *task, mq_trace *trace, size_t count);

/* A sum of gaps, which keeps the parts of a nanosecond so that rounding does not build up. */
typedef struct {
  int64_t nanoseconds;
  double rest;
} mq_clock;

/* False if the sum overflows. */
bool mq_clock_advance(mq_clock *clock, mq_clock gap);

#endif
