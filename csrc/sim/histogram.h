/* Delays counted by the leading bits of their doubles: 64 bins an octave, from 2^-6 to 2^42.
 *
 * Even slots count the values that lie exactly on an edge, and odd slots those between two edges.
 * Zero and the whole numbers up to 128 are edges, so the atoms of a delay law stay exact. */
#ifndef MQ_HISTOGRAM_H
#define MQ_HISTOGRAM_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

enum {
  MQ_BIN_SHIFT = 52 - 6,
  MQ_FIRST_EDGE = (1023 - 6) * 64,
  MQ_SLOTS = 2 * (48 * 64 + 2),
};

typedef struct {
  uint64_t counts[MQ_SLOTS];
} mq_histogram;

/* For a value that is not negative. The last slot has no upper edge. */
static inline size_t mq_slot_of(double value) {
  int64_t bits;
  memcpy(&bits, &value, sizeof bits);
  int64_t slot = (bits >> MQ_BIN_SHIFT) + ((bits - 1) >> MQ_BIN_SHIFT) + 3 - 2 * MQ_FIRST_EDGE;
  int64_t least = bits != 0;
  slot = slot < least ? least : slot;
  return (size_t)(slot < MQ_SLOTS ? slot : MQ_SLOTS - 1);
}

/* A slot reaches from mq_slot_start(slot) to mq_slot_start(slot + 1). */
double mq_slot_start(size_t slot);

/* Interpolates within a bin. `total` is the number of values, and 0 < p < 1. */
double mq_histogram_quantile(const mq_histogram *histogram, double total, double p);

#endif
