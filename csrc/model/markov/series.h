/* The amounts that arrived in each of a run of slots, and their moving averages. */
#ifndef MQ_MARKOV_SERIES_H
#define MQ_MARKOV_SERIES_H

#include "trace/trace.h"

enum { MQ_MAX_SCALES = 12 };

/* Only the busy slots are listed, in order, in scratch memory. */
typedef struct {
  double slots;
  size_t busy;
  double *slot, *amount;
} mq_series;

/* Counts in units of `unit_bytes`, and leaves out packets of more than `largest` bytes. The trace
 * has two packets or more, and the series ends one mean gap after the last. */
mq_status mq_series_of_trace(mq_task *task, const mq_trace *trace, double slot_seconds,
                             double unit_bytes, double largest, mq_series *series);
mq_status mq_series_of_counts(mq_task *task, const double *counts, size_t slots, mq_series *series);

/* Time scales in slots, each at least 1. */
typedef struct {
  size_t count;
  double slots[MQ_MAX_SCALES];
} mq_scales;

/* Steps through a series, with an exponentially weighted average of the past at each scale. */
typedef struct {
  double averages[MQ_MAX_SCALES];
  bool is_busy;
  size_t passed;  /* busy slots, this one included */
  double repeats; /* slots that the step stands for: a long silence is one step */

  const mq_series *series;
  size_t scales;
  double gains[MQ_MAX_SCALES];
  double next_slot, forgotten;
  bool remembers;
} mq_scan;

/* Refuses a series that would take too many steps. */
mq_status mq_scan_begin(mq_task *task, mq_scan *scan, const mq_series *series,
                        const mq_scales *scales);
bool mq_scan_next(mq_scan *scan);

#endif
