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

mq_status mq_delays_begin(mq_task *task, mq_delays *delays, const mq_pattern *pattern,
                          int64_t lowest, int64_t highest, mq_geometric places) {
  int64_t capacity = pattern->capacity, skipped = (lowest - 1) / capacity;
  int64_t frames = (highest + capacity - 1) / capacity - skipped;
  /* The delays repeat once whole frames have served whole periods of places. */
  int64_t common = (int64_t)mq_gcd(places.period, (uint64_t)capacity);
  int64_t repeat = (int64_t)places.period / common, periods = capacity / common;
  double slots = (double)pattern->slots, count = slots * (double)(frames + repeat);
  if (count > MQ_MAX_ENTRIES) return refuse_size(task, count);
  if (slots * (double)skipped > MQ_MAX_VALUE) return refuse_size(task, slots * (double)skipped);
  mq_geometric series = {pattern->slots * (size_t)repeat, places.decay * (double)periods};
  *delays = (mq_delays){.pattern = pattern,
                        .places = places,
                        .series = series,
                        .first = skipped * (int64_t)pattern->slots + 1,
                        .count = (size_t)count,
                        .weights = mq_vector(task, (size_t)count)};
  return delays->weights ? MQ_OK : mq_failure(task);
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
