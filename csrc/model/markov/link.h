/* A link in bytes and seconds, fed by a process that is fitted to a trace. */
#ifndef MQ_MARKOV_LINK_H
#define MQ_MARKOV_LINK_H

#include "model/markov/queue.h"
#include "trace/trace.h"

/* The units that the link sends in a slot. */
enum { MQ_LINK_CAPACITY = 8 };

typedef struct {
  const mq_trace *trace;
  double rate;   /* bit/s */
  double buffer; /* bytes; may be infinite */

  /* Set by mq_link_solve. */
  double unit_bytes, slot_seconds;
  double loss, batch_loss, error;
  mq_law *batch_delay; /* a new reference, or NULL if no packet is accepted */
} mq_link;

/* The trace has a positive duration. */
mq_status mq_link_solve(mq_task *task, mq_link *link);

#endif
