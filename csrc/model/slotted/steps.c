#include "model/slotted/steps.h"

#include <math.h>

#include "model/slotted/envelope.h"

static const double MAX_ENTRIES_AT_ONCE = 1e8;

mq_arrivals mq_arrivals_of(mq_band law) {
  double offset = 0, variance = 0;
  for (size_t i = 0; i < law.count; i++) offset += (double)i * law.at[i];
  for (size_t i = 0; i < law.count; i++) {
    variance += ((double)i - offset) * ((double)i - offset) * law.at[i];
  }
  return (mq_arrivals){law, (double)law.first + offset, variance};
}

int64_t mq_steps_capacity(const mq_steps *steps) {
  int64_t capacity = 0;
  for (size_t i = 0; i < steps->count; i++) capacity += steps->at[i].served;
  return capacity;
}

double mq_steps_drift(const mq_steps *steps) {
  double drift = 0;
  for (size_t i = 0; i < steps->count; i++) {
    drift += steps->at[i].arrivals->mean - (double)steps->at[i].served;
  }
  return drift;
}

double mq_steps_variance(const mq_steps *steps) {
  double variance = 0;
  for (size_t i = 0; i < steps->count; i++) variance += steps->at[i].arrivals->variance;
  return variance;
}

double mq_steps_widest(const mq_steps *steps) {
  size_t widest = 0;
  for (size_t i = 0; i < steps->count; i++)
    widest = mq_max_size(widest, steps->at[i].arrivals->law.count);
  return (double)widest;
}

mq_steps mq_steps_part(const mq_steps *steps, size_t first, size_t count) {
  mq_steps part = *steps;
  part.at += first;
  part.count = count;
  return part;
}

static bool changes_at(const mq_steps *steps, size_t i) {
  return !mq_steps_alike(steps->at[i], steps->at[i - 1]);
}

size_t mq_steps_split(const mq_steps *steps) {
  for (size_t low = steps->count / 2; low > 0; low--) {
    if (changes_at(steps, low)) return low;
    if (changes_at(steps, steps->count - low)) return steps->count - low;
  }
  return 0;
}

static bool same_arrivals(const mq_step *a, const mq_step *b, size_t count) {
  for (size_t i = 0; i < count; i++) {
    if (a[i].arrivals != b[i].arrivals) return false;
  }
  return true;
}

/* Replaces `total` by its sum with `more`, which may be itself. */
static mq_status include(mq_task *task, const mq_steps *steps, mq_band *total, mq_band more) {
  mq_band old = *total;
  MQ_TRY(mq_band_combine(task, old, more, steps->buffer, steps->negligible, total));
  mq_band_normalise(*total);
  mq_band_drop(task, old);
  return MQ_OK;
}

mq_status mq_steps_arrivals(mq_task *task, const mq_steps *steps, mq_band *total) {
  if (steps->count == 1) return mq_band_copy(task, &task->scratch, steps->at->arrivals->law, total);
  size_t half = steps->count / 2;
  mq_steps early = mq_steps_part(steps, 0, half), late = mq_steps_part(steps, half, half);
  MQ_TRY(mq_steps_arrivals(task, &early, total));
  bool repeats = same_arrivals(early.at, late.at, half);
  mq_band more = *total;
  if (!repeats) MQ_TRY(mq_steps_arrivals(task, &late, &more));
  MQ_TRY(include(task, steps, total, more));
  if (!repeats) mq_band_drop(task, more);
  if (steps->count % 2 == 0) return MQ_OK;
  return include(task, steps, total, steps->at[steps->count - 1].arrivals->law);
}

/* Groups of one length mostly bring the same arrivals, so the last of each length is remembered. */
enum { REMEMBERED = 64 };
typedef struct {
  mq_steps group;
  const mq_arrivals *arrivals;
} joined;

static const mq_arrivals *join(mq_task *task, const mq_steps *group, joined *recent) {
  if (group->count == 1) return group->at->arrivals;
  joined *known = recent + group->count % REMEMBERED;
  if (known->group.count == group->count &&
      same_arrivals(known->group.at, group->at, group->count)) {
    return known->arrivals;
  }
  mq_band total;
  mq_arrivals *arrivals = mq_reserve(task, &task->scratch, 1, sizeof *arrivals);
  if (!arrivals || mq_steps_arrivals(task, group, &total) != MQ_OK) return NULL;
  *arrivals = mq_arrivals_of(total);
  *known = (joined){*group, arrivals};
  return arrivals;
}

/* A buffer acts between any two services, so then only steps that serve nothing can join. */
static size_t group_length(mq_bounds *bounds, const mq_steps *rest) {
  if (rest->buffer == MQ_NO_BUFFER) return mq_steps_until_idle(bounds, rest);
  size_t count = 1;
  while (count < rest->count && rest->at[count - 1].served == 0) count++;
  return count;
}

mq_status mq_steps_condense(mq_task *task, const mq_steps *steps, mq_steps *fewer) {
  mq_step *at = mq_reserve(task, &task->scratch, steps->count, sizeof *at);
  mq_bounds *bounds = mq_bounds_new(task, steps->negligible);
  if (!at || !bounds) return mq_failure(task);
  joined recent[REMEMBERED] = {0};
  size_t count = 0;
  for (size_t done = 0; done < steps->count; count++) {
    mq_steps group = mq_steps_part(steps, done, steps->count - done);
    group.count = group_length(bounds, &group);
    at[count] = (mq_step){join(task, &group, recent), mq_steps_capacity(&group)};
    if (!at[count].arrivals) return mq_failure(task);
    done += group.count;
    MQ_TRY(mq_work(task, 500 * (double)group.count));
  }
  *fewer = mq_steps_part(steps, 0, count);
  fewer->at = at;
  return MQ_OK;
}

mq_status mq_steps_run(mq_task *task, const mq_steps *steps, mq_band *law) {
  for (const mq_step *step = steps->at; step < steps->at + steps->count; step++) {
    mq_band before = *law;
    MQ_TRY(
        mq_band_combine(task, before, step->arrivals->law, steps->buffer, steps->negligible, law));
    *law = mq_band_clamp(mq_band_shift(*law, -step->served), 0, MQ_NO_BUFFER);
    mq_band_drop(task, before);
    MQ_TRY(mq_work(task, 200));
  }
  return MQ_OK;
}

double mq_steps_cost(const mq_steps *steps, double width) {
  double cost = 0;
  for (size_t i = 0; i < steps->count; i++) {
    cost += mq_convolution_cost(width, (double)steps->at[i].arrivals->law.count);
  }
  return cost;
}

bool mq_steps_can_afford(const mq_steps *steps, double work, double entries) {
  return work <= steps->budget->work && entries <= MAX_ENTRIES_AT_ONCE;
}

mq_status mq_steps_afford(mq_task *task, const mq_steps *steps, double work, double entries) {
  if (mq_steps_can_afford(steps, work, entries)) return MQ_OK;
  steps->budget->exceeded = true;
  bool slow = work > steps->budget->work;
  return mq_fail(task, MQ_LIMIT,
                 "muxq.slotted: this pattern, arrivals and buffer need about %.1e %s, but the "
                 "limit is %.0e; count in larger units, or use a shorter frame",
                 slow ? work : entries, slow ? "operations" : "numbers in memory",
                 slow ? steps->budget->work : MAX_ENTRIES_AT_ONCE);
}
