/* Sequences that go on as a periodic geometric series. */
#ifndef MQ_GEOMETRIC_H
#define MQ_GEOMETRIC_H

#include <stddef.h>

/* Each entry is exp(-decay) times the one `period` before it. A period of 0 is no series. */
typedef struct {
  size_t period;
  double decay;
} mq_geometric;

/* Fills entries `known` to `count` - 1 from the `period` entries before them. */
void mq_geometric_continue(mq_geometric series, double *entries, size_t known, size_t count);

/* The sum of all that would follow the `count` entries. */
double mq_geometric_rest(mq_geometric series, const double *entries, size_t count);

#endif
