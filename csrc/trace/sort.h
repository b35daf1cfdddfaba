/* Radix sorts, which take linear time whatever the order of the input. */
#ifndef MQ_SORT_H
#define MQ_SORT_H

#include "trace/trace.h"

/* By time, which is not negative. Stable, with 12 bytes of scratch a packet. */
mq_status mq_sort_packets(mq_task *task, mq_trace *trace);

/* In place. */
mq_status mq_sort_positive(mq_task *task, double *values, size_t count);

#endif
