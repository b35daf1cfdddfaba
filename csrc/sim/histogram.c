#include "sim/histogram.h"

#include <math.h>

double mq_slot_start(size_t slot) {
  if (slot < 2) return 0;
  if (slot >= MQ_SLOTS) return INFINITY;
  uint64_t bits = (uint64_t)(slot / 2 - 1 + MQ_FIRST_EDGE) << MQ_BIN_SHIFT;
  double start;
  memcpy(&start, &bits, sizeof start);
  return start;
}

double mq_histogram_quantile(const mq_histogram *histogram, double total, double p) {
  double rank = p * total;
  for (size_t slot = 0; slot < MQ_SLOTS - 1; slot++) {
    double count = (double)histogram->counts[slot];
    if (count > 0 && rank <= count) {
      double start = mq_slot_start(slot);
      return start + (mq_slot_start(slot + 1) - start) * rank / count;
    }
    rank -= count;
  }
  return INFINITY;
}
