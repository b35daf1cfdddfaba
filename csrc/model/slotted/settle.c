/* Frame after frame, for a queue that soon forgets its start or is too wide for a matrix. Every
 * probability must stop changing in relative terms, which a slowly filling state never does.
 *
 * Where that is slow, GMRES proposes corrections. It works on the relative change of each
 * probability, so it serves the tail as well as the bulk, and a plain frame judges its result. */
#include <math.h>

#include "model/slotted/start.h"
#include "numeric/gmres.h"

static const double TOLERANCE = 1e-11, WORST_ERROR = 1e-7;
/* Rounding, of long convolutions above all, can stall the change before the tolerance is met. */
static const double USUAL_ROUNDING = 3e-13, WORST_ROUNDING = 1e-10;
enum { MOST_ACCELERATED = 1000000 }; /* GMRES keeps 64 vectors */

typedef struct {
  const mq_steps *steps;
  const mq_closure *closure;
  mq_band minima;
  double unresolved; /* a probability below this is judged against it, not against itself */
  double work;
  double memory;   /* the error that a change leaves behind, over that change */
  double expected; /* the least that it is taken to be */
  bool near;       /* the law was about right when that was measured, so it can be trusted */
} sweeper;

/* If a change takes n plain sweeps to fall to the tolerance, those still to come add up to n / 25
 * times the last. */
static double memory_after(double sweeps) { return fmax(1, sweeps / 20); }

static mq_status reach_minima(mq_task *task, sweeper *s, mq_band law) {
  int64_t height = mq_band_end(law) - s->closure->border;
  if (height <= (int64_t)s->minima.count) return MQ_OK;
  return mq_closure_minima(task, s->closure, (size_t)(height + height / 4), &s->minima);
}

/* Keeps the law, and makes that of a frame later in scratch memory. */
static mq_status advance(mq_task *task, sweeper *s, mq_band law, mq_band *next) {
  *next = (mq_band){law.first, law.count, law.at, NULL};
  MQ_TRY(mq_steps_run(task, s->steps, next));
  s->work += mq_steps_cost(s->steps, (double)next->count);
  if (s->closure) {
    MQ_TRY(reach_minima(task, s, *next));
    MQ_TRY(mq_closure_fold(task, s->closure, s->minima, next));
    s->work += 2 * mq_convolution_cost((double)s->minima.count, (double)s->minima.count);
  }
  return mq_steps_afford(task, s->steps, s->work, 0);
}

static mq_status sweep(mq_task *task, sweeper *s, mq_band *law, double *change) {
  mq_band before = *law;
  MQ_TRY(advance(task, s, before, law));
  mq_band_normalise(*law);
  *change = 0;
  int64_t end = mq_most(mq_band_end(before), mq_band_end(*law));
  for (int64_t k = mq_least(before.first, law->first); k < end; k++) {
    double now = mq_band_get(*law, k);
    double own = fabs(now - mq_band_get(before, k)) / (now + s->unresolved);
    if (own > *change) *change = own;
  }
  mq_band_drop(task, before);
  return MQ_OK;
}

static double largest_magnitude(const double *x, size_t count) {
  double largest = 0;
  for (size_t i = 0; i < count; i++) largest = fabs(x[i]) > largest ? fabs(x[i]) : largest;
  return largest;
}

/* Corrections count in multiples of `scale`, which is 0 for a state that never occurs. */
typedef struct {
  sweeper *sweeper;
  mq_band scale, scale_next, trial;
} corrector;

static double relative(const corrector *c, size_t i, mq_band to, mq_band from) {
  int64_t k = c->scale.first + (int64_t)i;
  return c->scale.at[i] > 0 ? (mq_band_get(to, k) - mq_band_get(from, k)) / c->scale.at[i] : 0;
}

/* x less what a frame makes of it, plus its total mass, which makes the system regular. A frame
 * takes only positive weights, so x rides on the scale. */
static mq_status imbalance(mq_task *task, const void *context, const double *x, double *out) {
  const corrector *c = context;
  size_t count = c->scale.count;
  double size = 2 * largest_magnitude(x, count), mass = mq_dot(c->scale.at, x, count);
  for (size_t i = 0; i < count; i++) c->trial.at[i] = c->scale.at[i] * (1 + x[i] / size);
  mq_band next;
  MQ_TRY(advance(task, c->sweeper, c->trial, &next));
  for (size_t i = 0; i < count; i++) {
    out[i] = c->scale.at[i] > 0 ? x[i] - size * relative(c, i, next, c->scale_next) + mass : x[i];
  }
  mq_band_drop(task, next);
  return MQ_OK;
}

static mq_status correct(mq_task *task, sweeper *s, mq_band law, double change) {
  corrector c = {.sweeper = s};
  mq_band next, x;
  MQ_TRY(mq_band_zeros(task, law.first, mq_band_end(law), &c.scale));
  MQ_TRY(mq_band_zeros(task, law.first, mq_band_end(law), &c.trial));
  MQ_TRY(mq_band_zeros(task, law.first, mq_band_end(law), &x));
  for (size_t i = 0; i < law.count; i++)
    c.scale.at[i] = law.at[i] > 0 ? law.at[i] + s->unresolved : 0;
  MQ_TRY(advance(task, s, c.scale, &c.scale_next));
  MQ_TRY(advance(task, s, law, &next));
  mq_band_normalise(next);
  for (size_t i = 0; i < law.count; i++) x.at[i] = relative(&c, i, next, law);
  double shrink = fmin(fmax(TOLERANCE / (4 * change * s->memory), 1e-6), 0.01);
  MQ_TRY(mq_gmres(task, (mq_operator){law.count, imbalance, &c}, x.at, shrink));
  double memory = fmax(largest_magnitude(x.at, x.count) / change, s->expected);
  s->memory = s->near ? fmax(s->memory, memory) : memory;
  s->near = memory * change < 0.1;
  for (size_t i = 0; i < law.count; i++) {
    law.at[i] = fmax(law.at[i] + x.at[i] * c.scale.at[i], law.at[i] / 16);
  }
  mq_band_normalise(law);
  return MQ_OK;
}

static mq_status accelerate(mq_task *task, sweeper *s, mq_band law, double change) {
  mq_mark mark = mq_pool_mark(&task->scratch);
  mq_band minima = s->minima; /* a longer table would not outlast the mark */
  MQ_TRY(correct(task, s, law, change));
  mq_pool_rewind(&task->scratch, mark);
  s->minima = minima;
  return MQ_OK;
}

/* Sweeps until the law has settled, or else has taken its shape but settles slowly. */
static mq_status sweep_while_quick(mq_task *task, sweeper *s, mq_band *law, double *change) {
  *change = INFINITY;
  for (size_t sweeps = 1;; sweeps++) {
    double before = *change;
    MQ_TRY(sweep(task, s, law, change));
    s->memory = fmax(s->memory, memory_after((double)sweeps));
    if (*change * s->memory <= TOLERANCE) return MQ_OK;
    bool slow = *change > 0.6 * before && *change < 0.2 && law->count <= MOST_ACCELERATED;
    if (slow || (*change >= before && *change <= WORST_ROUNDING)) return MQ_OK;
  }
}

static mq_status settle(mq_task *task, sweeper *s, mq_band *law, double *error) {
  double least = INFINITY, change;
  for (int stalls = 0;; least = fmin(least, change)) {
    MQ_TRY(sweep_while_quick(task, s, law, &change));
    *error = change * s->memory;
    stalls = change > least / 2 ? stalls + 1 : 0;
    if (*error <= TOLERANCE || (stalls > 0 && change <= USUAL_ROUNDING)) return MQ_OK;
    if (stalls > 4 && change <= WORST_ROUNDING) return MQ_OK;
    if (law->count <= MOST_ACCELERATED) MQ_TRY(accelerate(task, s, *law, change));
  }
}

mq_status mq_start_settle(mq_task *task, const mq_steps *steps, const mq_closure *closure,
                          double plain, mq_start *start) {
  sweeper s = {.steps = steps,
               .closure = closure,
               .unresolved = 1e13 * steps->negligible * (double)steps->count,
               .expected = memory_after(plain),
               .memory = memory_after(plain)};
  MQ_TRY(settle(task, &s, &start->law, &start->error));
  if (start->error > WORST_ERROR) {
    return mq_fail(task, MQ_INACCURATE,
                   "muxq.slotted: the law settles only to a relative error of %.0e; count pattern, "
                   "arrivals and buffer in larger units",
                   start->error);
  }
  return closure ? mq_steps_run(task, steps, &start->law) : MQ_OK;
}

double mq_settle_sweeps(double plain) { return fmin(plain, 25 + 1.5 * sqrt(plain)); }
