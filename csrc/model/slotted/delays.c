#include "model/slotted/delays.h"

#include <math.h>
#include <string.h>

#include "numeric/kernels.h"

/* A series of places is followed until it has fallen by this many powers of e. */
static const double DEEPEST_FALL = 120;

static mq_status refuse_size(mq_task *task, double entries) {
  return mq_fail(task, MQ_LIMIT,
                 "the delay law needs %.3g entries, but the limit is %d; use longer slots, larger "
                 "units or a smaller buffer",
                 entries, MQ_MAX_ENTRIES);
}

/* The delays repeat once whole frames have served whole periods of places. */
mq_geometric mq_delay_series(const mq_pattern *pattern, mq_geometric places) {
  uint64_t common = mq_gcd(places.period, (uint64_t)pattern->capacity);
  uint64_t frames = places.period / common, periods = (uint64_t)pattern->capacity / common;
  return (mq_geometric){pattern->slots * frames, places.decay * (double)periods};
}

mq_delays mq_delays_empty(const mq_pattern *pattern, mq_geometric places) {
  return (mq_delays){pattern, places, mq_delay_series(pattern, places), 0, 0, NULL};
}

/* Moves the table to the delays above `low`, up to `high`. */
static mq_status widen(mq_task *task, mq_delays *delays, double low, double high) {
  if (high - low > MQ_MAX_ENTRIES) return refuse_size(task, high - low);
  if (high > MQ_MAX_VALUE) {
    return mq_fail(task, MQ_LIMIT,
                   "delays reach %.3g slots, but the limit is %g; use a smaller buffer", high,
                   MQ_MAX_VALUE);
  }
  mq_delays old = *delays;
  delays->first = (int64_t)low + 1;
  delays->count = (size_t)(high - low);
  delays->weights = mq_vector(task, delays->count);
  if (!delays->weights) return mq_failure(task);
  if (old.count == 0) return MQ_OK;
  size_t offset = (size_t)(old.first - delays->first);
  memcpy(delays->weights + offset, old.weights, old.count * sizeof(double));
  if (delays->series.period > 0) {
    mq_geometric_continue(delays->series, delays->weights, offset + old.count, delays->count);
  }
  mq_pool_give_back(&task->scratch, old.weights);
  return MQ_OK;
}

mq_status mq_delays_cover(mq_task *task, mq_delays *delays, int64_t lowest, int64_t highest) {
  int64_t capacity = delays->pattern->capacity;
  int64_t skipped = (lowest - 1) / capacity, frames = (highest + capacity - 1) / capacity;
  double slots = (double)delays->pattern->slots, low = slots * (double)skipped;
  double high = slots * (double)frames + (double)delays->series.period;
  if (delays->count == 0) return widen(task, delays, low, high);
  double old_low = (double)delays->first - 1, old_high = old_low + (double)delays->count;
  if (low >= old_low && high <= old_high) return MQ_OK;
  double spare = slots * floor((double)delays->count / slots / 8); /* so that widening is rare */
  return widen(task, delays, low < old_low ? fmax(low - spare, 0) : old_low,
               high > old_high ? high + spare : old_high);
}

mq_status mq_delays_begin(mq_task *task, mq_delays *delays, const mq_pattern *pattern,
                          int64_t lowest, int64_t highest, mq_geometric places) {
  *delays = mq_delays_empty(pattern, places);
  return mq_delays_cover(task, delays, lowest, highest);
}

/* The first opening by whose end the frame has served more than `units`. */
static size_t opening_past(const mq_pattern *pattern, int64_t units) {
  size_t low = 0, high = pattern->openings - 1;
  while (low < high) {
    size_t middle = low + (high - low) / 2;
    if (pattern->before[pattern->open[middle] + 1] > units) {
      high = middle;
    } else {
      low = middle + 1;
    }
  }
  return low;
}

double mq_delay_of_place(const mq_pattern *pattern, size_t slot, double place) {
  if (place > 0x1p60) return INFINITY;
  int64_t ahead = pattern->before[slot + 1] + (int64_t)place - 1;
  int64_t frames = ahead / pattern->capacity;
  size_t leaves = pattern->open[opening_past(pattern, ahead % pattern->capacity)];
  return (double)frames * (double)pattern->slots + (double)leaves - (double)slot;
}

static void scatter(mq_delays *delays, size_t slot, int64_t first, mq_span weights) {
  const mq_pattern *pattern = delays->pattern;
  int64_t slots = (int64_t)pattern->slots, ahead = pattern->before[slot + 1] + first - 1;
  int64_t origin = ahead / pattern->capacity * slots - (int64_t)slot - delays->first;
  int64_t within = ahead % pattern->capacity;
  size_t opening = opening_past(pattern, within);
  size_t room = (size_t)(pattern->before[pattern->open[opening] + 1] - within);
  for (size_t done = 0; done < weights.count;) {
    size_t taken = mq_min_size(room, weights.count - done);
    delays->weights[origin + (int64_t)pattern->open[opening]] +=
        taken == 1 ? weights.at[done] : mq_sum(weights.at + done, taken);
    done += taken;
    if (++opening == pattern->openings) {
      opening = 0;
      origin += slots;
    }
    room = (size_t)pattern->served[pattern->open[opening]];
  }
}

/* The places from `first` that the table of delays, which is whole frames, has room for. */
static double places_wanted(const mq_delays *delays, int64_t first, size_t known) {
  size_t frames = ((size_t)delays->first - 1 + delays->count) / delays->pattern->slots;
  double room = (double)frames * (double)delays->pattern->capacity - (double)first + 1;
  double periods = ceil(DEEPEST_FALL / delays->places.decay);
  return fmin(room, (double)known + periods * (double)delays->places.period);
}

mq_status mq_delays_add(mq_task *task, mq_delays *delays, size_t slot, int64_t first,
                        mq_span weights) {
  if (weights.count == 0) return MQ_OK;
  mq_mark mark = mq_pool_mark(&task->scratch);
  if (delays->places.period > 0) {
    double wanted = places_wanted(delays, first, weights.count);
    if (wanted > MQ_MAX_ENTRIES) return refuse_size(task, wanted);
    double *longer = mq_reserve(task, &task->scratch, (size_t)wanted, sizeof *longer);
    if (!longer) return mq_failure(task);
    memcpy(longer, weights.at, weights.count * sizeof *longer);
    mq_geometric_continue(delays->places, longer, weights.count, (size_t)wanted);
    weights = (mq_span){longer, (size_t)wanted};
  }
  scatter(delays, slot, first, weights);
  mq_pool_rewind(&task->scratch, mark);
  return mq_work(task, 4 * (double)weights.count);
}

mq_table mq_delays_table(const mq_delays *delays) {
  return (mq_table){.name = "delay",
                    .first = delays->first,
                    .weights = delays->weights,
                    .count = delays->count,
                    .period = delays->series.period,
                    .decay = delays->series.decay};
}
