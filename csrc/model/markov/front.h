/* Removes the levels of the backlog's walk one at a time, from the top down.
 *
 * All that the lower levels need to know of the removed ones is the front: for each entry (a phase,
 * and how far above the cut its jump lands) the law of the exit (a phase, and how far below the cut
 * its jump lands) by which the walk first comes back. Only phases that can jump down have exits. */
#ifndef MQ_MARKOV_FRONT_H
#define MQ_MARKOV_FRONT_H

#include "model/markov/phases.h"

/* The phases in which the walk can land on a level without coming from below. */
typedef struct {
  size_t count;
  size_t *phase;
  size_t *first_exit; /* count + 1 of them; the first exit of each is the level being removed */
  size_t exits;
} mq_landings;

typedef struct {
  const mq_phases *phases;
  mq_landings landings;
  double *at; /* at[exit * entries + entry]: a window that slides through `store` */
  double *store, *store_end;
  double *after_jump, *after_landing; /* the law of the exit, as [exit][phase] */
  double *gathered, *resolved;        /* as [exit][landing] */
  double *moves, *leaving;            /* among the landings of the level in hand */
} mq_front;

/* At a ceiling every phase can land, so the levels from the lowest ceiling up need a wider front.
 */
mq_status mq_landings_list(mq_task *task, const mq_phases *phases, bool at_ceiling,
                           mq_landings *landings);

/* An empty front, in scratch memory. */
mq_status mq_front_new(mq_task *task, const mq_phases *phases, bool at_ceiling, mq_front *front);

/* Carries on below the ceilings from the wider front. */
void mq_front_narrow(mq_front *narrow, const mq_front *wide);

/* Gives every entry a law of exits that keeps to the lattice, as that of a walk without ceilings
 * does. From one that does not, the front would settle no faster than the tail decays. */
void mq_front_keep_lattice(mq_front *front);

static inline size_t mq_front_size(const mq_front *front) {
  return front->landings.exits * front->phases->entries;
}

/* Removing a level leaves a record for the way back up. It holds, for each landing, the chance that
 * each entry leads to it, and then, for each landing, its expected visits from each landing. */
static inline size_t mq_record_size(const mq_front *front) {
  return front->landings.count * (front->phases->entries + front->landings.count);
}

/* Multiply-adds to remove one level. */
double mq_front_cost(const mq_phases *phases, const mq_landings *landings);

/* Returns false, and leaves the front as it was, if the walk never passes below the level. */
bool mq_front_remove(mq_front *front, int64_t level, double *record);

/* The relative visits to each landing of the lowest level that the walk reaches. */
mq_status mq_front_floor(mq_task *task, mq_front *front, int64_t level, double *visits);

#endif
