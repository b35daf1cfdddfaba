/* Above a border, an unlimited queue moves from frame to frame as a free random walk. Its ladder
 * heights say where each trip above the border ends, and which states it visits on the way. */
#ifndef MQ_CLOSURE_H
#define MQ_CLOSURE_H

#include "model/slotted/steps.h"

/* The series that a long queue's law follows if a frame moves the queue by `kernel`. It has no
 * period if the queue can move only one way. */
mq_status mq_kernel_series(mq_task *task, mq_band kernel, mq_geometric *series);

/* The stationary law of a queue that each frame moves by `kernel` and holds above 0, if that is
 * quickest found by numeric/excursion.h; otherwise leaves the law and the error alone. */
mq_status mq_kernel_excursion(mq_task *task, mq_band kernel, mq_band *law, double *error);

typedef struct {
  int64_t border; /* the lowest free state */
  mq_band fall;   /* the law of the first value below the start, on ... -1 */
  mq_band rise;   /* the chance that the first value above the start is k higher, at -k */
  double visits;  /* to a state, before the walk first falls below it or rises above it */
  mq_geometric series;
} mq_closure;

/* For a walk that drifts down, and never by more than `border` at once. In scratch memory. */
mq_status mq_closure_new(mq_task *task, mq_band kernel, int64_t border, mq_closure *closure);

/* At -k, the chance that the walk's running minimum is ever exactly k below its start. */
mq_status mq_closure_minima(mq_task *task, const mq_closure *closure, size_t count,
                            mq_band *minima);

/* Replaces a law by that of the first state below the border. */
mq_status mq_closure_fold(mq_task *task, const mq_closure *closure, mq_band minima, mq_band *law);

/* The stationary law, given the law one frame after a stationary visit below the border. It goes on
 * as `series`, or, if that has no period, has no more than a negligible rest. */
mq_status mq_closure_complete(mq_task *task, const mq_closure *closure, const mq_steps *steps,
                              mq_band *law, mq_geometric *series);

#endif
