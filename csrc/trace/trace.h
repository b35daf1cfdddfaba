/* A packet trace: arrival times in whole nanoseconds and sizes in bytes, 12 bytes a packet. */
#ifndef MQ_TRACE_H
#define MQ_TRACE_H

#include "dist/law.h"

#define MQ_MAX_PACKETS 1000000000
#define MQ_MAX_PACKET_BYTES 1000000000
/* The most that a time may lie from the first packet's, about 126 years. */
#define MQ_MAX_TRACE_SECONDS 4e9

/* It holds at least one packet. A zeroed trace may be cleared. */
typedef struct {
  size_t count;
  int64_t *nanoseconds; /* in order, from 0 */
  uint32_t *sizes;      /* may be 0 */
  uint64_t bytes;
  size_t out_of_order; /* packets that were given after one with a later time */
  mq_pool pool;
} mq_trace;

void mq_trace_clear(mq_trace *trace);

static inline double mq_trace_seconds(const mq_trace *trace, size_t index) {
  return (double)trace->nanoseconds[index] / 1e9;
}

static inline double mq_trace_duration(const mq_trace *trace) {
  return mq_trace_seconds(trace, trace->count - 1);
}

/* Bits over duration: infinite if bytes arrive in no time. */
double mq_trace_rate(const mq_trace *trace);

/* How many packets come before the time. */
size_t mq_trace_rank(const mq_trace *trace, double seconds);

/* A copy of `count` > 0 packets, timed from the first of them. */
mq_status mq_trace_slice(mq_task *task, const mq_trace *trace, size_t first, size_t count,
                         mq_trace *slice);

/* The bin that holds a packet, where bin 0 starts with the first. A time on an edge starts a bin.
 */
double mq_trace_bin(const mq_trace *trace, size_t index, double bin_seconds);

mq_law *mq_trace_sizes(mq_task *task, const mq_trace *trace);

/* The gaps of two or more packets, each cut to `most` slots and then split between its two
 * neighbouring whole numbers so that its mean is kept. */
mq_law *mq_trace_gaps(mq_task *task, const mq_trace *trace, double slot_seconds, double most);

#endif
