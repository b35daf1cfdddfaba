/* What muxq.slotted is asked to solve. */
#ifndef MQ_PROBLEM_H
#define MQ_PROBLEM_H

#include "dist/families.h"
#include "model/slotted/pattern.h"

enum { MQ_MAX_INPUTS = 64 };

/* The arrivals of a slot. If they are the sum of several inputs, delays and losses are the first's.
 */
typedef struct {
  mq_law *total;
  mq_law **inputs;
  size_t input_count; /* 0 if the total is all that is known */
} mq_traffic;

static inline bool mq_traffic_is_poisson(const mq_law *law) {
  return mq_law_is_counting(law) && law->variance == law->mean;
}

typedef struct {
  mq_pattern pattern;
  const mq_traffic *traffic; /* each different one once */
  size_t kinds;
  const size_t *kind; /* of each slot's traffic */
  double buffer;      /* may be infinite */
} mq_problem;

/* Whose delay or loss is meant. */
typedef enum { MQ_ALL_UNITS, MQ_INPUT_UNITS, MQ_INPUT_BATCHES, MQ_PROBES } mq_probe;

#endif
