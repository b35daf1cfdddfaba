/* exp(rate * walk) over its mean is a martingale, so by Doob's inequality the walk passes x with a
 * probability of at most exp(highest - rate * x). Each bound takes the best rate of a fixed grid.
 */
#include "model/slotted/envelope.h"

#include <math.h>
#include <string.h>

/* Steep enough to give the exact end of a bounded law. */
static const double STEEPEST_RATE = 256;

struct mq_bounds {
  double depth; /* minus the logarithm of the negligible probability */
  double rate[MQ_RATES], damping[MQ_RATES];
  const mq_arrivals *arrivals;
  double inward[2 * MQ_RATES]; /* their log E[exp(-rate * distance from the extreme value)] */
};

mq_bounds *mq_bounds_new(mq_task *task, double negligible) {
  mq_bounds *bounds = mq_alloc(task, &task->scratch, 1, sizeof *bounds);
  if (!bounds) return NULL;
  bounds->depth = -log(negligible);
  for (int r = 0; r < MQ_RATES; r++) {
    bounds->rate[r] = r == 0 ? STEEPEST_RATE : bounds->rate[r - 1] * 0.7;
    bounds->damping[r] = exp(-bounds->rate[r]);
  }
  return bounds;
}

MQ_VECTORISED static void damped_sums(double *restrict sums, const double *restrict damping,
                                      const double *weight, ptrdiff_t step, size_t count) {
  for (size_t i = 0; i < count; i++) {
    double next = weight[(ptrdiff_t)i * step];
    for (int r = 0; r < MQ_RATES; r++) sums[r] = sums[r] * damping[r] + next;
  }
}

static void consider(mq_bounds *bounds, const mq_arrivals *arrivals) {
  if (bounds->arrivals == arrivals) return;
  mq_band law = arrivals->law;
  memset(bounds->inward, 0, sizeof bounds->inward);
  damped_sums(bounds->inward, bounds->damping, law.at, 1, law.count);
  damped_sums(bounds->inward + MQ_RATES, bounds->damping, law.at + law.count - 1, -1, law.count);
  for (int r = 0; r < 2 * MQ_RATES; r++) bounds->inward[r] = log(bounds->inward[r]);
  bounds->arrivals = arrivals;
}

static inline double larger(double a, double b) { return a > b ? a : b; }

static inline double smaller(double a, double b) { return a < b ? a : b; }

MQ_VECTORISED static void fill_direction(const mq_bounds *restrict bounds, int offset,
                                         double arrived, double left,
                                         mq_envelope *restrict envelope) {
  for (int r = 0; r < MQ_RATES; r++) {
    double midway = bounds->rate[r] * arrived + bounds->inward[offset + r];
    double total = bounds->rate[r] * left + bounds->inward[offset + r];
    envelope->total[offset + r] = total;
    envelope->highest[offset + r] = larger(0, larger(midway, total));
    envelope->lowest[offset + r] = smaller(0, smaller(midway, total));
  }
}

void mq_envelope_of_step(mq_bounds *bounds, mq_step step, mq_envelope *envelope) {
  consider(bounds, step.arrivals);
  int64_t least = step.arrivals->law.first, most = mq_band_end(step.arrivals->law) - 1;
  fill_direction(bounds, 0, (double)most, (double)(most - step.served), envelope);
  fill_direction(bounds, MQ_RATES, (double)-least, (double)(step.served - least), envelope);
}

MQ_VECTORISED static void append(mq_envelope *restrict sum, const mq_envelope *restrict late) {
  for (int r = 0; r < 2 * MQ_RATES; r++) {
    sum->highest[r] = larger(sum->highest[r], sum->total[r] + late->highest[r]);
    sum->lowest[r] = smaller(sum->lowest[r], sum->total[r] + late->lowest[r]);
    sum->total[r] += late->total[r];
  }
}

void mq_envelope_join(const mq_envelope *early, const mq_envelope *late, mq_envelope *joined) {
  if (joined != early) *joined = *early;
  append(joined, late);
}

mq_status mq_envelope_of_steps(mq_task *task, mq_bounds *bounds, const mq_steps *steps,
                               mq_envelope *envelope) {
  mq_envelope next;
  memset(envelope, 0, sizeof *envelope);
  for (size_t i = 0; i < steps->count; i++) {
    mq_envelope_of_step(bounds, steps->at[i], &next);
    append(envelope, &next);
    MQ_TRY(mq_work(task, 2000));
  }
  return MQ_OK;
}

static int64_t whole(double distance) { return (int64_t)floor(smaller(distance, 0x1p59)); }

mq_distances mq_envelope_distances(const mq_bounds *bounds, const mq_envelope *envelope,
                                   mq_direction direction) {
  int along = direction == MQ_UP ? 0 : MQ_RATES, against = MQ_RATES - along;
  double farthest = INFINITY, sure = 0, final = INFINITY;
  for (int r = 0; r < MQ_RATES; r++) {
    double scale = 1 / bounds->rate[r];
    farthest = smaller(farthest, (envelope->highest[along + r] + bounds->depth) * scale);
    final = smaller(final, (envelope->total[along + r] + bounds->depth) * scale);
    sure = larger(sure, 1 - (envelope->lowest[against + r] + bounds->depth) * scale);
  }
  return (mq_distances){whole(farthest), whole(sure), whole(final)};
}

mq_long_run mq_envelope_long_run(const mq_bounds *bounds, const mq_envelope *frame, double drift,
                                 mq_direction direction) {
  int along = direction == MQ_UP ? 0 : MQ_RATES;
  mq_long_run run = {INFINITY, INFINITY, INFINITY, INFINITY};
  for (int r = 0; r < MQ_RATES; r++) {
    double total = frame->total[along + r], rate = bounds->rate[r];
    double swing = frame->highest[along + r] - frame->lowest[along + r];
    run.spread = smaller(run.spread, (total + bounds->depth) / rate - (along ? -drift : drift));
    if (total >= -1e-9) continue; /* rounding may have made the sign */
    run.reach = smaller(run.reach, (swing + bounds->depth) / rate);
    run.tail = smaller(run.tail, bounds->depth / rate);
    run.frames = smaller(run.frames, 1 + bounds->depth / -total);
  }
  return run;
}

size_t mq_steps_until_idle(mq_bounds *bounds, const mq_steps *steps) {
  double shortfall[MQ_RATES] = {0};
  for (size_t i = 0; i + 1 < steps->count; i++) {
    mq_step step = steps->at[i];
    consider(bounds, step.arrivals);
    double gap = (double)(step.served - step.arrivals->law.first), log_chance = 0;
    for (int r = 0; r < MQ_RATES; r++) {
      shortfall[r] += bounds->rate[r] * gap + bounds->inward[MQ_RATES + r];
      log_chance = smaller(log_chance, shortfall[r] - bounds->rate[r]);
    }
    if (step.served > 0 && log_chance > -bounds->depth) return i + 1;
  }
  return steps->count;
}
