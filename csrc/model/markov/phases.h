/* The backlog as a random walk whose jumps depend on a phase: a slot of the frame and a state. A
 * phase's jump is its arrivals less the next slot's capacity, and stops at 0 and at its ceiling. */
#ifndef MQ_MARKOV_PHASES_H
#define MQ_MARKOV_PHASES_H

#include "model/markov/system.h"

enum { MQ_MAX_PHASES = 3000 };

typedef struct {
  size_t slot, state;
  int64_t lowest, highest; /* jump */
  const double *mass;      /* of each jump from the lowest on */
  int64_t ceiling;
  int64_t height; /* less this, the level after its jump keeps its remainder by the lattice */
  size_t first_entry, entries; /* one for each level that it can jump up, and at least one */
} mq_phase;

/* One closed class of phases. */
typedef struct {
  size_t count;
  mq_phase *at;
  double *into; /* into[b * count + a] is the chance that phase b follows phase a */
  size_t entries;
  int64_t lowest_ceiling, highest_ceiling;
  size_t lattice; /* divides the net jump of every cycle; 0 if no cycle moves the backlog */
  double weight;  /* the class's probability */
} mq_phases;

/* All the classes, in scratch memory. The system has at most MQ_MAX_PHASES slots times states. */
mq_status mq_phases_split(mq_task *task, const mq_system *system, mq_phases **classes,
                          size_t *count);

#endif
