/* Markov chains that move a bounded distance in one transition. */
#ifndef MQ_BANDED_H
#define MQ_BANDED_H

#include "model/slotted/band.h"

typedef struct {
  size_t states, down, up; /* the longest moves */
  size_t panel;
  mq_matrix p; /* addressed as if dense, but its rows overlap outside the band */
} mq_banded;

/* The shape of a chain, whose mq_banded_entries doubles mq_banded_allocate takes from scratch. */
mq_banded mq_banded_shape(size_t states, size_t down, size_t up);
double mq_banded_entries(const mq_banded *chain);
mq_status mq_banded_allocate(mq_task *task, mq_banded *chain);

/* Where to write the transitions from a state. */
mq_band mq_banded_row(const mq_banded *chain, size_t state);

/* The stationary law of a chain with one closed class, which it overwrites, into zeroed `law`. */
mq_status mq_banded_stationary(mq_task *task, const mq_banded *chain, double *law);

#endif
