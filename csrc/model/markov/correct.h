/* Turns a guess at the backlog in slot 0 into its stationary law. */
#ifndef MQ_MARKOV_CORRECT_H
#define MQ_MARKOV_CORRECT_H

#include "model/markov/walk.h"

/* The most levels times states, since GMRES keeps 64 vectors of them. */
#define MQ_MAX_UNKNOWNS 1.5e6

/* Takes the guess from the walk, leaves the law there, and returns an estimate of its relative
 * error; or infinity if the walk's work passes the budget first, or on failure. */
double mq_correct(mq_task *task, mq_walk *walk, double budget);

#endif
