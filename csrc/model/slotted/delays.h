/* From places in the queue to delays. A unit that stands n-th (n >= 1) once the arrivals of a slot
 * have joined leaves in the first later slot by which the pattern has served n units. */
#ifndef MQ_DELAYS_H
#define MQ_DELAYS_H

#include "dist/table.h"
#include "model/slotted/geometric.h"
#include "model/slotted/pattern.h"
#include "numeric/convolve.h"

/* The delay of a unit that stands at this place, which may be infinite, after arrival in `slot`. */
double mq_delay_of_place(const mq_pattern *pattern, size_t slot, double place);

/* How delays go on if places go on as this series. */
mq_geometric mq_delay_series(const mq_pattern *pattern, mq_geometric places);

/* A running sum of delay laws, in scratch memory. */
typedef struct {
  const mq_pattern *pattern;
  mq_geometric places, series; /* how the places, and the delays, go on past their tables */
  int64_t first;               /* the delay of weights[0] */
  size_t count;
  double *weights;
} mq_delays;

/* Every table of places that will be added lies within lowest to highest, and goes on as `places`
 * says. The pattern must serve something. */
mq_status mq_delays_begin(mq_task *task, mq_delays *delays, const mq_pattern *pattern,
                          int64_t lowest, int64_t highest, mq_geometric places);

/* Where the range is not known ahead: start with none, and cover each table before adding it. */
mq_delays mq_delays_empty(const mq_pattern *pattern, mq_geometric places);
mq_status mq_delays_cover(mq_task *task, mq_delays *delays, int64_t lowest, int64_t highest);

/* Adds units that arrive in `slot` and stand at place first + i with weight weights.at[i]. If the
 * places go on, the table holds at least one period. */
mq_status mq_delays_add(mq_task *task, mq_delays *delays, size_t slot, int64_t first,
                        mq_span weights);

/* The sum so far, ready for mq_law_table, which normalises it. */
mq_table mq_delays_table(const mq_delays *delays);

#endif
