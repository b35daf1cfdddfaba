/* The measures of a queue with modulated arrivals. Each solves it if need be. Slots count from 0,
 * and the number of slots in the frame stands for all of them. Laws are new references, or NULL. */
#ifndef MQ_MARKOV_MEASURES_H
#define MQ_MARKOV_MEASURES_H

#include "model/markov/queue.h"

mq_law *mq_queue_occupancy(mq_task *task, mq_queue *queue, size_t slot);
mq_law *mq_queue_delay(mq_task *task, mq_queue *queue, mq_subject subject, size_t slot);
mq_law *mq_queue_wait(mq_task *task, mq_queue *queue, size_t slot);
mq_outcome mq_queue_outcome(mq_task *task, mq_queue *queue, mq_subject subject, size_t slot);

#endif
