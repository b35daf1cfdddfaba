/* Adds up weights by whole value, in scratch memory that grows with the distinct values alone. */
#ifndef MQ_TALLY_H
#define MQ_TALLY_H

#include "dist/law.h"

typedef struct {
  int64_t value;
  double weight; /* 0 in a free cell */
} mq_tally_cell;

/* A zeroed tally is empty. */
typedef struct {
  mq_tally_cell *cells;
  size_t capacity, count;
} mq_tally;

mq_status mq_tally_add(mq_task *task, mq_tally *tally, int64_t value, double weight);

/* The law of a tally that is not empty, which it uses up. */
mq_law *mq_tally_law(mq_task *task, mq_tally *tally, const char *name);

#endif
