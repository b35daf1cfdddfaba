/* The frame as the solver sees it. The state is the queue just after a service, and a step is
 * arrivals and then the next service: y' = max(min(y + arrivals, buffer) - served, 0). */
#ifndef MQ_STEPS_H
#define MQ_STEPS_H

#include "model/slotted/band.h"

/* The buffer of a queue that has no limit. */
#define MQ_NO_BUFFER (INT64_C(1) << 61)

typedef struct {
  mq_band law;
  double mean, variance;
} mq_arrivals;

typedef struct {
  const mq_arrivals *arrivals;
  int64_t served;
} mq_step;

static inline bool mq_steps_alike(mq_step a, mq_step b) {
  return a.arrivals == b.arrivals && a.served == b.served;
}

/* What a solve may cost, in multiply-adds, and whether it was refused for that. */
typedef struct {
  double work;
  bool exceeded;
} mq_budget;

typedef struct {
  const mq_step *at;
  size_t count;
  int64_t buffer;
  double negligible; /* the probability that one operation may drop */
  mq_budget *budget;
} mq_steps;

mq_arrivals mq_arrivals_of(mq_band law);

int64_t mq_steps_capacity(const mq_steps *steps);

/* The mean and variance of a frame's arrivals less its capacity. */
double mq_steps_drift(const mq_steps *steps);
double mq_steps_variance(const mq_steps *steps);

/* The most entries that the arrivals of one step have. */
double mq_steps_widest(const mq_steps *steps);

mq_steps mq_steps_part(const mq_steps *steps, size_t first, size_t count);

/* Where to cut two or more steps in two: between unlike ones, near the middle; 0 if all are alike.
 */
size_t mq_steps_split(const mq_steps *steps);

/* The law of all their arrivals, up to the buffer, in scratch memory. */
mq_status mq_steps_arrivals(mq_task *task, const mq_steps *steps, mq_band *total);

/* The same frame in fewer steps: one that cannot leave the server idle joins the next. */
mq_status mq_steps_condense(mq_task *task, const mq_steps *steps, mq_steps *fewer);

/* Takes the law, in scratch memory, through all the steps. */
mq_status mq_steps_run(mq_task *task, const mq_steps *steps, mq_band *law);

/* What that costs for a law of this width. */
double mq_steps_cost(const mq_steps *steps, double width);

/* Whether so many multiply-adds, on so many doubles, are allowed. mq_steps_afford fails if not. */
bool mq_steps_can_afford(const mq_steps *steps, double work, double entries);
mq_status mq_steps_afford(mq_task *task, const mq_steps *steps, double work, double entries);

#endif
