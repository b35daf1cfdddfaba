#include "model/batch/steps.h"

#include <math.h>
#include <string.h>

#include "numeric/kernels.h"

double mq_batch_step_variance(mq_task *task, const mq_batch_model *m) {
  return mq_law_variance(task, m->size) + m->servers * m->servers * mq_law_variance(task, m->gap);
}

double mq_batch_activity(mq_task *task, mq_law *law) {
  return fmin(mq_law_tail(task, law, 0), mq_law_variance(task, law));
}

double mq_batch_reach(mq_task *task, mq_law *law, double omitted, double ceiling) {
  enum { SHORT = 64 }; /* so short a table costs less than the search for its end */
  ceiling = fmin(ceiling, law->max);
  if (ceiling <= 2 * SHORT) return ceiling;
  omitted = fmax(omitted * mq_batch_activity(task, law), 1e-305);
  return fmin(ceiling, fmax(SHORT, mq_law_window_end(task, law, omitted) + 1));
}

static mq_status tabulate(mq_task *task, mq_law *law, double factor, double reach, bool lumped,
                          mq_span *table) {
  MQ_TRY(task->status);
  if (!(reach <= MQ_MAX_ENTRIES)) {
    return mq_fail(task, MQ_LIMIT,
                   "the %s law needs a table of %.3g units, and the limit is %d; count in coarser "
                   "units, or give a buffer",
                   law->name, reach, MQ_MAX_ENTRIES);
  }
  size_t last = (size_t)reach, below = (size_t)ceil(reach / factor), stride = (size_t)factor;
  double *masses = mq_vector(task, last + 1);
  if (!masses) return mq_failure(task);
  MQ_TRY(mq_law_fill(task, law, 0, below, masses));
  for (size_t k = below; stride > 1 && k-- > 1;) {
    masses[k * stride] = masses[k];
    masses[k] = 0;
  }
  masses[last] = lumped ? mq_law_tail(task, law, (double)below - 1) : 0;
  *table = (mq_span){masses, last + 1};
  return task->status;
}

mq_status mq_batch_tabulate(mq_task *task, mq_law *law, double factor, double reach,
                            mq_span *table) {
  return tabulate(task, law, factor, reach, true, table);
}

mq_status mq_batch_tabulate_cut(mq_task *task, mq_law *law, double factor, double reach,
                                double ceiling, mq_span *table) {
  return tabulate(task, law, factor, reach, reach >= fmin(ceiling, factor * law->max), table);
}

mq_status mq_batch_excesses(mq_task *task, mq_law *law, const double *tails, size_t count,
                            double *out) {
  if (count == 0) return MQ_OK;
  long double excess = mq_law_excess(task, law, (double)count - 1);
  for (size_t k = count; k-- > 0;) {
    out[k] = (double)excess;
    if (k > 0) excess += tails[k - 1];
  }
  return task->status;
}

/* tails[room] = P(size > room), for room < sizes.count - 1. */
static double *size_tails(mq_task *task, mq_span sizes) {
  double *tails = mq_vector(task, sizes.count);
  long double tail = 0;
  for (size_t k = sizes.count - 1; tails && k > 0; k--)
    tails[k - 1] = (double)(tail += sizes.at[k]);
  return tails;
}

mq_status mq_batch_admission(mq_task *task, const mq_batch_model *model, mq_span sizes,
                             mq_span before, mq_admission *admission) {
  double mean = mq_law_mean(task, model->size);
  *admission = (mq_admission){0, 0, mean};
  if (isinf(model->buffer) || mean == 0) return task->status;
  size_t top = (size_t)model->buffer, tight = mq_min_size(sizes.count - 1, top + 1);
  double *tails = size_tails(task, sizes), *excess = mq_vector(task, tight);
  if (!tails || !excess) return mq_failure(task);
  MQ_TRY(mq_batch_excesses(task, model->size, tails, tight, excess));
  long double lost = 0, refused = 0, fitting = 0;
  long double accepted = mean * mq_sum(before.at, mq_min_size(before.count, top + 1 - tight));
  for (size_t room = 0; room < tight; room++) {
    double chance = top - room < before.count ? before.at[top - room] : 0;
    double cut_off = (double)room * tails[room];
    fitting += (double)room * sizes.at[room];
    refused += chance * tails[room];
    lost += chance * (excess[room] + (model->policy == MQ_WHOLE ? cut_off : 0));
    accepted += chance * (fitting + (model->policy == MQ_WHOLE ? 0 : cut_off));
  }
  /* Rounding may carry a certain loss a few units in the last place past 1. */
  *admission =
      (mq_admission){fmin((double)lost / mean, 1), fmin((double)refused, 1), (double)accepted};
  return MQ_OK;
}

mq_status mq_batch_admit(mq_task *task, const mq_batch_model *model, mq_span sizes, mq_span before,
                         mq_span *after) {
  size_t reached = before.count + sizes.count - 1;
  size_t count = (size_t)fmin((double)reached, model->buffer + 1);
  double *masses = mq_vector(task, count), *tails = size_tails(task, sizes);
  if (!masses || !tails) return mq_failure(task);
  *after = (mq_span){masses, count};
  MQ_TRY(mq_convolve_range(task, masses, 0, count, before, sizes));
  for (size_t level = 0; count < reached && level < before.count; level++) {
    size_t room = count - 1 - level;
    if (room >= sizes.count) continue;
    masses[model->policy == MQ_WHOLE ? level : count - 1] += before.at[level] * tails[room];
  }
  return MQ_OK;
}

mq_status mq_batch_drain(mq_task *task, mq_span after, mq_span kernel, double *out) {
  double *mirrored = mq_vector(task, kernel.count);
  if (!mirrored) return mq_failure(task);
  for (size_t j = 0; j < kernel.count; j++) mirrored[j] = kernel.at[kernel.count - 1 - j];
  return mq_convolve_range(task, out, kernel.count - 1, after.count, after,
                           (mq_span){mirrored, kernel.count});
}

mq_law *mq_batch_result(mq_task *task, const mq_batch_model *model, const mq_table *table,
                        double drained) {
  mq_law *law = mq_law_table(task, table);
  if (!law) return NULL;
  bool grows = model->size->max > model->servers * model->gap->min;
  bool cut_short = isinf(model->buffer) || mq_law_mass(task, law, law->max) < 1e-45;
  double fullest = grows ? model->buffer : fmin(model->buffer, model->size->max);
  if (cut_short) law->max = fmax(law->max, fullest - drained);
  return law;
}
