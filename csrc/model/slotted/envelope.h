/* How far the free walk, arrivals less service with no barrier, can stray over a run of steps. Each
 * distance is a Chernoff bound that fails only with the negligible probability. */
#ifndef MQ_ENVELOPE_H
#define MQ_ENVELOPE_H

#include "model/slotted/steps.h"

enum { MQ_RATES = 64 };

typedef enum { MQ_UP, MQ_DOWN } mq_direction;

/* The grid of rates, and what is remembered from one step to the next. */
typedef struct mq_bounds mq_bounds;
mq_bounds *mq_bounds_new(mq_task *task, double negligible);

/* log E[exp(rate * walk)] for each direction and rate: at the end, and its extremes on the way. */
typedef struct {
  double total[2 * MQ_RATES], highest[2 * MQ_RATES], lowest[2 * MQ_RATES];
} mq_envelope;

void mq_envelope_of_step(mq_bounds *bounds, mq_step step, mq_envelope *envelope);
mq_status mq_envelope_of_steps(mq_task *task, mq_bounds *bounds, const mq_steps *steps,
                               mq_envelope *envelope);

/* `joined` may be `early`. */
void mq_envelope_join(const mq_envelope *early, const mq_envelope *late, mq_envelope *joined);

typedef struct {
  int64_t farthest; /* the walk never goes further than this */
  int64_t sure;     /* it goes at least this far at some time */
  int64_t final;    /* it ends no further than this */
} mq_distances;

mq_distances mq_envelope_distances(const mq_bounds *bounds, const mq_envelope *envelope,
                                   mq_direction direction);

/* The same for a frame that repeats for ever. All but `spread` are infinite unless the walk drifts
 * against the direction. */
typedef struct {
  double spread; /* no part of a frame goes further than this past its mean */
  double reach;  /* the queue is never further than this from the barrier behind it */
  double tail;   /* the part of `reach` that builds up over many frames */
  double frames; /* after so many the queue has forgotten how it started */
} mq_long_run;

mq_long_run mq_envelope_long_run(const mq_bounds *bounds, const mq_envelope *frame, double drift,
                                 mq_direction direction);

/* How many steps pass, from an empty queue, up to the first whose server may find too little. */
size_t mq_steps_until_idle(mq_bounds *bounds, const mq_steps *steps);

#endif
