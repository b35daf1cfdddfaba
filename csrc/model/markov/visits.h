/* The expected visits to the states of an absorbing chain. */
#ifndef MQ_MARKOV_VISITS_H
#define MQ_MARKOV_VISITS_H

#include <stdbool.h>
#include <stddef.h>

/* `leaving` needs room for this many numbers a state. */
enum { MQ_VISITS_SPACE = 34 };

/* Overwrites the square row-major matrix `moves`, whose diagonal is ignored, with the inverse of
 * I - moves. `leaving` holds each state's chance of absorption, and is overwritten too. Each pivot
 * is a sum of outflows, so every entry keeps its relative accuracy. Returns false if some state is
 * visited more than 1e100 times, which is to say that the chain does not end. */
bool mq_expected_visits(double *moves, double *leaving, size_t states);

#endif
