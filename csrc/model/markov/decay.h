/* How fast the law of the backlog changes with the level, far from both ends of the buffer. */
#ifndef MQ_MARKOV_DECAY_H
#define MQ_MARKOV_DECAY_H

#include "model/markov/system.h"

/* The rate per level, to full relative accuracy however small it is. It is negative in overload, 0
 * if a class's load is 1, and infinite if the law falls off faster than any rate that matters. */
double mq_decay_rate(mq_task *task, const mq_system *system);

#endif
