/* Takes a front down a range of levels, and serves their records on the way back up. */
#ifndef MQ_MARKOV_DESCENT_H
#define MQ_MARKOV_DESCENT_H

#include "model/markov/front.h"

/* The most multiply-adds that one descent may take. */
#define MQ_MAX_DESCENT 2e13

typedef struct {
  mq_front front;
  int64_t top;
  int64_t reached; /* the highest level that is not removed */
  size_t removed;  /* one by one; all the levels below these share the last record */
  bool trapped;    /* the walk never passes below `reached` */

  /* Only one stretch of records is held. Another is made again from the front at its top. */
  size_t stretch, held;
  double **records, **checkpoints;
  double *settled_record;
  bool keeps_records;
} mq_descent;

/* Removes the levels from `top` down to `bottom` from descent->front. If keeps_records is not set,
 * the levels have no end and only those whose record has settled may be asked for. */
mq_status mq_descend(mq_task *task, mq_descent *descent, int64_t top, int64_t bottom);

/* The record of a removed level, or NULL. Levels are asked for in rising order. */
const double *mq_descent_record(mq_task *task, mq_descent *descent, int64_t level);

#endif
