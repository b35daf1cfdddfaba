/* The walks that start from a refused batch. A batch is refused only within one largest size of the
 * top, in the "zone". Tables over the zone count upwards from its lowest level, but for visits. */
#ifndef MQ_BATCH_ZONE_H
#define MQ_BATCH_ZONE_H

#include "model/batch/interval.h"

typedef struct {
  const mq_interval *interval;
  size_t count, below; /* levels in the zone, and under it */
  double *refusal;     /* by depth: the chance that a batch does not fit */
  double *from_empty;  /* the law of the first refusal's level, starting empty */
  double overflow;     /* the chance that the bottom walker ends in a refusal */
  double *visits[2];   /* of both walkers under the zone, after one leading entry */
  size_t block;        /* levels between snapshots */
  double *snapshots, *room;
} mq_zone;

mq_status mq_zone_build(mq_task *task, const mq_interval *interval, mq_span sizes, mq_zone *z);

/* Given the law of a refusal's level, finds how often each level is the walk's highest so far
 * (`records`) and the law of the next refusal's level. */
mq_status mq_zone_follow(mq_task *task, const mq_zone *z, const double *law, double *records,
                         double *next);

/* The matrix of that map, with a row for each level. */
mq_status mq_zone_transitions(mq_task *task, const mq_zone *z, double *rows);

/* Adds the visits to all levels between one refusal and the next, times z->overflow. */
mq_status mq_zone_visits(mq_task *task, const mq_zone *z, const double *records, double *visits);

#endif
