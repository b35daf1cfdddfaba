#include "model/slotted/geometric.h"

#include <math.h>
#include <string.h>

#include "numeric/kernels.h"

/* Blocks double in length, so an entry is rounded only a logarithmic number of times. */
void mq_geometric_continue(mq_geometric series, double *entries, size_t known, size_t count) {
  for (; known < count; series.period *= 2, series.decay *= 2) {
    size_t block = mq_min_size(series.period, count - known);
    memcpy(entries + known, entries + known - series.period, block * sizeof *entries);
    mq_scale(entries + known, exp(-series.decay), block);
    known += block;
  }
}

double mq_geometric_rest(mq_geometric series, const double *entries, size_t count) {
  if (series.period == 0) return 0;
  return mq_sum(entries + count - series.period, series.period) / expm1(series.decay);
}
