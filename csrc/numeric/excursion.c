/* A level's chance is in proportion to its visits between two returns to zero. After n steps the
 * walk has one remainder, so its law is short, and is followed step by step until nothing is left.
 * Every term is positive. */
#include "numeric/excursion.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "numeric/kernels.h"

static const double NEGLIGIBLE = 1e-56, DEPTH = 130; /* exp(-DEPTH) is below it */
static const double MAX_LEVELS = 3e7, MAX_STEPS = 2e6, CHEAP = 2e9;

/* The steps are first, first + spacing, ... */
typedef struct {
  int64_t first, spacing;
  size_t rises, falls; /* how many values of each law lie on that lattice */
} lattice;

static lattice lattice_of(mq_walk walk) {
  size_t rise = mq_span_first(walk.rise), fall = mq_span_last(walk.fall);
  size_t spacing =
      mq_max_size(mq_span_grain(walk.fall, fall, mq_span_grain(walk.rise, rise, 0)), 1);
  return (lattice){(int64_t)rise - (int64_t)fall, (int64_t)spacing,
                   (mq_span_last(walk.rise) - rise) / spacing + 1,
                   (fall - mq_span_first(walk.fall)) / spacing + 1};
}

static double highest_level(mq_walk walk, double decay) {
  return DEPTH / decay + (double)walk.rise.count;
}

bool mq_excursion_pays(mq_walk walk, double decay) {
  lattice l = lattice_of(walk);
  double spacing = (double)l.spacing, values = (double)(l.rises + l.falls);
  double grain = (double)mq_gcd((uint64_t)l.spacing, (uint64_t)(l.first < 0 ? -l.first : l.first));
  double drift = -mq_walk_drift(walk), steps = 4 * DEPTH / (decay * drift);
  double levels = highest_level(walk, decay), deviation = sqrt(2 * drift / decay);
  double mixed = fmin(levels, 10 * deviation * spacing / grain);
  double ladder = 4 * (mixed / grain) * (values * spacing / grain);
  return levels <= MAX_LEVELS && steps <= MAX_STEPS / 2 && ladder > CHEAP &&
         steps * (levels / spacing) * (values + 8) < ladder;
}

static mq_status step_law(mq_task *task, mq_walk walk, lattice l, mq_span *steps) {
  size_t count = l.rises + l.falls - 1, spacing = (size_t)l.spacing;
  double *rises = mq_vector(task, 2 * count + 1);
  if (!rises) return mq_failure(task);
  double *falls = rises + l.rises, *net = falls + l.falls;
  const double *least = walk.rise.at + mq_span_first(walk.rise);
  const double *most = walk.fall.at + mq_span_last(walk.fall);
  for (size_t k = 0; k < l.rises; k++) rises[k] = least[k * spacing];
  for (size_t k = 0; k < l.falls; k++) falls[k] = *(most - k * spacing);
  MQ_TRY(mq_convolve(task, net, (mq_span){rises, l.rises}, (mq_span){falls, l.falls}));
  mq_scale(net, 1 / mq_sum(net, count), count);
  *steps = (mq_span){net, count};
  return MQ_OK;
}

/* The walk that has not yet returned: at[k] is its chance of the level lowest + k * spacing. */
typedef struct {
  double *at, *spare;
  size_t count;
  int64_t lowest;
} survivors;

static mq_status advance(mq_task *task, lattice l, mq_span steps, int64_t top, survivors *s) {
  int64_t lowest = s->lowest + l.first, returned = lowest > 0 ? 0 : -lowest / l.spacing + 1;
  int64_t end =
      (int64_t)mq_min_size(s->count + steps.count - 1, (size_t)((top - lowest) / l.spacing));
  size_t count = end > returned ? (size_t)(end - returned) : 0;
  double *next = memset(s->spare, 0, count * sizeof(double));
  MQ_TRY(mq_convolve_range(task, next, (size_t)returned, count, (mq_span){s->at, s->count}, steps));
  while (count > 0 && next[count - 1] < NEGLIGIBLE) count--;
  *s = (survivors){next, s->at, count, lowest + returned * l.spacing};
  return MQ_OK;
}

mq_status mq_excursion_follow(mq_task *task, mq_walk walk, double decay, mq_excursion *excursion) {
  lattice l = lattice_of(walk);
  mq_span steps;
  MQ_TRY(step_law(task, walk, l, &steps));
  size_t top = (size_t)highest_level(walk, decay) + (size_t)l.spacing, spacing = (size_t)l.spacing;
  double *visits = mq_vector(task, top), *laws = mq_vector(task, 2 * (top / spacing + 1));
  if (!visits || !laws) return mq_failure(task);
  survivors s = {laws, laws + top / spacing + 1, 1, 0};
  size_t taken = 0;
  for (laws[0] = 1; s.count > 0; taken++) {
    if ((double)taken > MAX_STEPS) {
      return mq_fail(task, MQ_LIMIT,
                     "steps that lie %zu units apart take too long to empty an unlimited buffer at "
                     "this load; count in units of that size, or give a buffer",
                     spacing);
    }
    for (size_t k = 0; k < s.count; k++) visits[(size_t)s.lowest + k * spacing] += s.at[k];
    MQ_TRY(advance(task, l, steps, (int64_t)top, &s));
  }
  *excursion = (mq_excursion){visits, top, 2 * DBL_EPSILON * (double)taken};
  return MQ_OK;
}
