/* The inside of mq_slotted, shared by the files that make it and question it. */
#ifndef MQ_SLOTTED_MODEL_H
#define MQ_SLOTTED_MODEL_H

#include "model/slotted/measures.h"
#include "model/slotted/slotted.h"

enum { MQ_DEPTHS = 3 };

struct mq_slotted {
  mq_problem problem; /* the shortest frame that repeats to the given one */
  size_t slots;       /* of the given frame */
  double arrivals;    /* the mean of a frame */
  double variance;    /* likewise */
  double rounding;    /* the relative error that rounding leaves at a probability of 1e-30 */
  double cut;         /* of the arrival laws; see mq_law */
  const mq_window *extremes;
  mq_solution *solutions[MQ_DEPTHS];
  mq_law *occupancy, *delay[MQ_PROBES]; /* over the whole frame, once known */
  mq_shares shares[MQ_PROBES];          /* likewise; both 0 until then */
  mq_pool pool;                         /* holds the struct itself */
};

#endif
