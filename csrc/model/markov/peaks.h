/* The true upper ends of a queue's laws, which may lie far past what its tables resolve. */
#ifndef MQ_MARKOV_PEAKS_H
#define MQ_MARKOV_PEAKS_H

#include "model/markov/queue.h"

/* Each may be infinite. */
typedef struct {
  double occupancy, delay;
} mq_peaks;

/* Over the arrivals of `count` slots from `first` on. */
mq_status mq_peaks_find(mq_task *task, const mq_queue *queue, size_t first, size_t count,
                        mq_peaks *peaks);

#endif
