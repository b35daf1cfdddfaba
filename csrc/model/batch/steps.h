/* The two halves of the queue's cycle, admission and service, on tables that start at level 0.
 * Results lie in scratch memory. */
#ifndef MQ_BATCH_STEPS_H
#define MQ_BATCH_STEPS_H

#include "dist/table.h"
#include "model/batch/batch.h"
#include "numeric/walk.h"

/* The variance of a batch's size less the service in a gap. */
double mq_batch_step_variance(mq_task *task, const mq_batch_model *model);

/* At most 1, and small if the law is nearly always 0 or nearly constant. The queue may then move
 * only on its other values, so what a table leaves out must be small beside this. */
double mq_batch_activity(mq_task *task, mq_law *law);

/* How far a table of the law must reach to leave out at most `omitted` of its activity, but at most
 * `ceiling`. */
double mq_batch_reach(mq_task *task, mq_law *law, double omitted, double ceiling);

/* The law of min(factor * X, reach). */
mq_status mq_batch_tabulate(mq_task *task, mq_law *law, double factor, double reach,
                            mq_span *table);

/* The same, but a tail that is cut short of `ceiling` is left out. Lumped at `reach`, it might fall
 * in a hole of the law, and open levels that the queue all but never takes. */
mq_status mq_batch_tabulate_cut(mq_task *task, mq_law *law, double factor, double reach,
                                double ceiling, mq_span *table);

/* out[k] = E[max(X - k, 0)], given tails[k] = P(X > k), for k < count. */
mq_status mq_batch_excesses(mq_task *task, mq_law *law, const double *tails, size_t count,
                            double *out);

/* What a batch loses when it meets the occupancy `before`. `sizes` is from mq_batch_tabulate. */
mq_status mq_batch_admission(mq_task *task, const mq_batch_model *model, mq_span sizes,
                             mq_span before, mq_admission *admission);

/* The occupancy just after that batch. */
mq_status mq_batch_admit(mq_task *task, const mq_batch_model *model, mq_span sizes, mq_span before,
                         mq_span *after);

/* out[v] = the sum over j of after[v + j] * kernel[j], for v < after.count. */
mq_status mq_batch_drain(mq_task *task, mq_span after, mq_span kernel, double *out);

/* The law of an occupancy table that is seen at least `drained` units after an admission. Its max
 * is the queue's, also where the table has underflowed before that. */
mq_law *mq_batch_result(mq_task *task, const mq_batch_model *model, const mq_table *table,
                        double drained);

#endif
