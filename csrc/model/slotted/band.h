/* Weights on a range of whole numbers: the working form of every law in the slotted solver. */
#ifndef MQ_BAND_H
#define MQ_BAND_H

#include "dist/law.h"
#include "model/slotted/geometric.h"
#include "numeric/kernels.h"

/* at[i] is the weight of first + i. */
typedef struct {
  int64_t first;
  size_t count;
  double *at;
  void *memory; /* the scratch block that mq_band_drop releases, if any */
} mq_band;

/* Ranges run from `first` up to, and not including, `end`. */
static inline int64_t mq_band_end(mq_band band) { return band.first + (int64_t)band.count; }

static inline double mq_band_sum(mq_band band) { return mq_sum(band.at, band.count); }

static inline double mq_band_get(mq_band band, int64_t k) {
  return k >= band.first && k < mq_band_end(band) ? band.at[k - band.first] : 0;
}

static inline mq_band mq_band_shift(mq_band band, int64_t by) {
  band.first += by;
  return band;
}

static inline void mq_band_drop(mq_task *task, mq_band band) {
  mq_pool_give_back(&task->scratch, band.memory);
}

/* These three share the weights of their argument, and the last changes them. */
mq_band mq_band_slice(mq_band band, int64_t first, int64_t end);
mq_band mq_band_trim(mq_band band, double negligible); /* at most that weight from each end */
mq_band mq_band_clamp(mq_band band, int64_t low, int64_t high); /* moves the rest onto the ends */

/* sum += factor * band, where they overlap. */
void mq_band_add(mq_band sum, double factor, mq_band band);

/* sum += band, with what lies past either end of `sum` on that end. */
void mq_band_add_clamped(mq_band sum, mq_band band);

/* Scales the weights to a sum of 1. */
void mq_band_normalise(mq_band band);

/* Moves the weight of each value to value / grain, rounded up. Changes its argument. */
mq_band mq_band_coarsen(mq_band band, int64_t grain);

/* The greatest common divisor of `divisor` and all values that have weight. */
int64_t mq_band_divisor(mq_band band, int64_t divisor);

mq_status mq_band_copy(mq_task *task, mq_pool *pool, mq_band band, mq_band *copy);

/* The rest make their results in scratch memory. */
mq_status mq_band_zeros(mq_task *task, int64_t first, int64_t end, mq_band *band);
mq_status mq_band_point(mq_task *task, int64_t value, mq_band *band);
mq_status mq_band_convolve(mq_task *task, mq_band a, mq_band b, mq_band *sum);
mq_status mq_band_convolve_within(mq_task *task, mq_band a, mq_band b, int64_t first, int64_t end,
                                  mq_band *sum);

/* The law of min(X, high), but for a negligible probability at each end. */
mq_status mq_band_of_law(mq_task *task, mq_law *law, int64_t high, double negligible,
                         mq_band *band);

/* The law of min(a + b, high), trimmed. */
mq_status mq_band_combine(mq_task *task, mq_band a, mq_band b, int64_t high, double negligible,
                          mq_band *sum);

/* A copy that is cut off at `end`, or goes on to there by the series. */
mq_status mq_band_continue(mq_task *task, mq_band band, mq_geometric series, int64_t end,
                           mq_band *longer);

/* Whether all weights follow the series from the first period, to a relative 1e-11. */
bool mq_band_is_geometric(mq_band band, mq_geometric series);

/* Roughly the multiply-adds that a convolution of these lengths is worth. */
double mq_convolution_cost(double a, double b);

#endif
