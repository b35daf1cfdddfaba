/* The work that each pass brings to the trunk: a table of the first passes, which holds all that
 * discrete lengths add, and then one exact geometric series for each exponential law. */
#ifndef MQ_PASSES_H
#define MQ_PASSES_H

#include "model/trunk/trunk.h"

enum { MQ_MAX_PASSES = 2000000 };

typedef struct {
  double work, square; /* of the first pass after the table */
  long double ends;    /* the share by which both fall from one pass to the next */
} mq_pass_tail;

/* Rates of packets, times the first two moments of their time on the trunk. */
typedef struct {
  double *work, *square;
  size_t count;
  mq_pass_tail *tails; /* in the order of the exponential parts */
  size_t tail_count;
} mq_passes;

/* In scratch memory. The table is longer than the list of packets, and holds `least` or more. */
mq_status mq_passes_tabulate(mq_task *task, const mq_trunk *trunk, double least, mq_passes *passes);

#endif
