/* What the runs of a trunk simulation read, and never change. Time is in the trunk's byte times. */
#ifndef MQ_PLAN_H
#define MQ_PLAN_H

#include "sim/draw.h"
#include "trace/trace.h"

enum { MQ_MAX_LINES = 1000000 };

typedef enum { MQ_UNFRAMED, MQ_MIXED_FRAMES, MQ_SORTED_FRAMES } mq_framing;

/* When a packet from a slow access line ends. */
typedef enum {
  MQ_END_PRESENT, /* with the bytes that were there when it began */
  MQ_END_DRAINED, /* when it has caught up with the line */
  MQ_END_FULL,    /* when it is full or ends a message: the channel waits until then */
} mq_packet_end;

/* Poisson arrivals, unless there are lines or a trace. */
typedef struct {
  size_t lines;
  double byte_time; /* of a line; at least 1 */
  const mq_trace *trace;
} mq_access;

typedef struct {
  mq_access *access; /* of each class */
  mq_framing framing;
  double frame_overhead, frame_limit, priority_frame_limit;
  mq_packet_end packet_end;
  bool controlled; /* by control variates */
} mq_layout;

/* Draws the messages of one lined class, or of all the Poisson classes together. */
typedef struct {
  mq_message_table messages;
  double mean_gap;          /* for a trace, the time that stands for one of its nanoseconds */
  double mean_cycle;        /* from one message to the next */
  double work, work_square; /* moments of a length plus its class's mean overhead */
} mq_feed;

typedef struct {
  const mq_trunk *trunk;
  mq_layout layout;
  mq_ziggurat ziggurat;
  mq_feed poisson;
  mq_feed feeds[MQ_MAX_CLASSES];
  double overheads[MQ_MAX_CLASSES];
  size_t source_counts[MQ_MAX_CLASSES], source_count; /* lines and traces that send */
  bool surely_stable, surely_unbounded[MQ_MAX_CLASSES];
} mq_plan;

/* In scratch memory, or NULL. */
mq_plan *mq_plan_new(mq_task *task, const mq_trunk *trunk, mq_layout layout);

/* Whether the messages of a class wait in the queues of its lines. FIFO has a single queue. */
static inline bool mq_shares_channels(const mq_plan *plan, size_t class) {
  return plan->layout.access[class].lines > 0 && plan->trunk->discipline != MQ_FIFO;
}

/* In nanoseconds. It also lies between the trace's end and its repetition. */
static inline double mq_mean_trace_gap(const mq_trace *trace) {
  return (double)trace->nanoseconds[trace->count - 1] / (double)(trace->count - 1);
}

#endif
