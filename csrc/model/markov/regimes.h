/* Sorts the slots of a series into regimes, by their moving averages. */
#ifndef MQ_MARKOV_REGIMES_H
#define MQ_MARKOV_REGIMES_H

#include "model/markov/series.h"

typedef struct {
  size_t scale;
  double threshold;
  size_t
      below; /* the node for averages up to the threshold, and the next for the rest; 0: a leaf */
  size_t regime;
} mq_split;

/* A decision tree, in scratch memory. */
typedef struct {
  size_t count;
  mq_split *nodes;
} mq_regimes;

mq_status mq_regimes_learn(mq_task *task, const mq_series *series, const mq_scales *scales,
                           size_t most, mq_regimes *regimes);

static inline size_t mq_regime_of(const mq_regimes *regimes, const double *averages) {
  const mq_split *node = regimes->nodes;
  while (node->below)
    node = regimes->nodes + node->below + (averages[node->scale] > node->threshold);
  return node->regime;
}

#endif
