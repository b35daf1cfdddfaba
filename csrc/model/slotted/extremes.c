/* The recursion is monotone, so the queue's extremes follow the least and the most arrivals. With
 * fixed arrivals, one frame from the end that they drift to reaches the periodic path. */
#include "model/slotted/extremes.h"

#include <math.h>

#include "model/slotted/delays.h"
#include "model/slotted/places.h"

static const mq_traffic *traffic_in(const mq_problem *problem, size_t slot) {
  return &problem->traffic[problem->kind[slot]];
}

static mq_window after_service(const mq_problem *problem, size_t slot, mq_window queue) {
  double served = (double)problem->pattern.served[slot];
  return (mq_window){fmax(queue.low - served, 0), fmax(queue.high - served, 0)};
}

static mq_window after_slot(const mq_problem *problem, size_t slot, mq_window queue) {
  const mq_law *arrivals = traffic_in(problem, slot)->total;
  queue = after_service(problem, slot, queue);
  return (mq_window){fmin(queue.low + arrivals->min, problem->buffer),
                     fmin(queue.high + arrivals->max, problem->buffer)};
}

mq_window *mq_extremes_new(mq_task *task, mq_pool *pool, const mq_problem *problem) {
  size_t slots = problem->pattern.slots;
  mq_window *extremes = mq_reserve(task, pool, slots, sizeof *extremes), work = {0, 0};
  if (!extremes) return NULL;
  for (size_t i = 0; i < slots; i++) {
    work.low += traffic_in(problem, i)->total->min;
    work.high += traffic_in(problem, i)->total->max;
  }
  double capacity = (double)problem->pattern.capacity;
  bool may_fill = work.high > capacity, stays_full = may_fill && work.low >= capacity;
  mq_window queue = {stays_full ? problem->buffer : 0, may_fill ? problem->buffer : 0};
  for (size_t i = 0; i < 2 * slots; i++) {
    extremes[i % slots] = queue;
    queue = after_slot(problem, i % slots, queue);
  }
  return extremes;
}

static mq_window hull(mq_window a, mq_window b) {
  return (mq_window){fmin(a.low, b.low), fmax(a.high, b.high)};
}

mq_window mq_extreme_occupancy(const mq_problem *problem, const mq_window *extremes, size_t slot) {
  if (slot < problem->pattern.slots) return extremes[slot];
  mq_window all = extremes[0];
  for (size_t i = 1; i < problem->pattern.slots; i++) all = hull(all, extremes[i]);
  return all;
}

mq_window mq_extreme_delay(mq_task *task, const mq_problem *problem, const mq_window *extremes,
                           mq_probe probe, size_t slot) {
  const mq_pattern *pattern = &problem->pattern;
  mq_window delays = {INFINITY, 0};
  size_t first = slot % pattern->slots, end = slot < pattern->slots ? slot + 1 : pattern->slots;
  for (size_t i = first; i < end; i++) {
    const mq_traffic *traffic = traffic_in(problem, i);
    double low = after_service(problem, i, extremes[i]).low + mq_places_least(traffic, probe);
    double high = extremes[(i + 1) % pattern->slots].high;
    if (low > high || !(mq_places_rate(task, traffic, probe) > 0)) continue;
    delays = hull(delays, (mq_window){mq_delay_of_place(pattern, i, low),
                                      mq_delay_of_place(pattern, i, high)});
  }
  return delays;
}
