/* A trace's own packets, run through a FIFO that drains continuously. */
#ifndef MQ_REPLAY_H
#define MQ_REPLAY_H

#include "trace/trace.h"

typedef struct {
  const mq_trace *trace;
  double rate;   /* bit/s */
  double buffer; /* bytes; may be infinite */
} mq_replay;

typedef struct {
  uint64_t lost_bytes;
  size_t lost_packets;
  size_t delayed_packets; /* accepted, and not empty */
  double peak;            /* bytes */
} mq_replay_counts;

mq_status mq_replay_count(mq_task *task, const mq_replay *replay, mq_replay_counts *counts);

/* In seconds, for a replay whose counts show `delayed_packets` > 0. */
mq_law *mq_replay_delay(mq_task *task, const mq_replay *replay, size_t delayed_packets);

/* The fraction of bytes, or of packets, that was lost. */
double mq_replay_loss(const mq_trace *trace, const mq_replay_counts *counts, bool by_packet);

/* A whole buffer of at least 1 that meets the loss target, where one byte less does not. */
double mq_replay_buffer_for(mq_task *task, const mq_trace *trace, double rate, double target,
                            bool by_packet);

#endif
