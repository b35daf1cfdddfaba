/* The transition matrix of a run of steps. Only rows that may or may not meet a barrier are stored:
 * those that never do are shifts of one kernel, and those that always do are all the same. */
#ifndef MQ_STRETCH_H
#define MQ_STRETCH_H

#include "model/slotted/envelope.h"

/* States from `low` to `high` have rows of their own, and any other shares the nearest. Those from
 * free_first up to free_end, perhaps none, move by the kernel. */
typedef struct {
  int64_t low, high, free_first, free_end;
  mq_band kernel;
  mq_band *rows;
  mq_envelope envelope;
  mq_pool pool;
} mq_stretch;

/* Sets the four states from the envelope, and returns how many rows must be stored. */
int64_t mq_stretch_shape(const mq_bounds *bounds, int64_t buffer, mq_stretch *stretch);

/* The caller clears the stretch's pool, after a failure too. */
mq_status mq_stretch_build(mq_task *task, mq_bounds *bounds, const mq_steps *steps,
                           mq_stretch *stretch);

/* Roughly the multiply-adds of that, if the result stores so many rows of this width. Infinite if
 * it would take too much memory. */
double mq_stretch_cost(const mq_steps *steps, double rows, double width);

mq_band mq_stretch_row(const mq_stretch *stretch, int64_t state);

/* A band with no weights that spans the rows of the states from `first` up to `end`. */
mq_band mq_stretch_extent(const mq_stretch *stretch, int64_t first, int64_t end);

/* The law after the stretch, in scratch memory. */
mq_status mq_stretch_apply(mq_task *task, const mq_stretch *stretch, mq_band law, mq_band *after);

/* Removes `by` free states, as a buffer smaller by so much would. A negative `by` puts them back.
 */
void mq_stretch_shorten(mq_stretch *stretch, int64_t by);

#endif
