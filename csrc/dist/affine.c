/* A shifted, mirrored or rescaled view of another law. */
#include <float.h>
#include <math.h>

#include "dist/algebra.h"
#include "dist/table.h"

typedef struct {
  mq_law law;
  mq_law *inner;
  double factor, offset;
} view;

static double outer_value(const view *v, double inner) { return v->factor * inner + v->offset; }

/* An x within rounding of an atom means that atom: 250e-6 is 250 slots of 1e-6. */
static double inner_value(const view *v, double x) {
  double inner = (x - v->offset) / v->factor, whole = round(inner);
  if (v->law.support != MQ_ATOMIC) return inner;
  double slack = 8 * DBL_EPSILON * (fabs(inner) + fabs(v->offset / v->factor));
  return fabs(inner - whole) <= slack ? whole : inner;
}

static double view_mass(mq_task *task, mq_law *law, double x) {
  const view *v = (view *)law;
  double mass = mq_law_mass(task, v->inner, inner_value(v, x));
  return law->support == MQ_CONTINUOUS ? mass / v->factor : mass;
}

static double view_side(mq_task *task, const view *v, double x, bool upper) {
  double inner = inner_value(v, x);
  if (v->factor < 0) inner = ceil(inner) - 1;
  return upper == (v->factor > 0) ? mq_law_tail(task, v->inner, inner)
                                  : mq_law_cdf(task, v->inner, inner);
}

static double view_tail(mq_task *task, mq_law *law, double x) {
  return view_side(task, (view *)law, x, true);
}

static double view_cdf(mq_task *task, mq_law *law, double x) {
  return view_side(task, (view *)law, x, false);
}

static double view_tail_quantile(mq_task *task, mq_law *law, double eps) {
  const view *v = (view *)law;
  return outer_value(v, mq_law_window_end(task, v->inner, eps));
}

static mq_status view_points(mq_task *task, mq_law *law, double omitted, mq_points *points) {
  const view *v = (view *)law;
  MQ_TRY(mq_law_points(task, v->inner, omitted, points));
  for (size_t i = 0; i < points->count; i++) points->values[i] = outer_value(v, points->values[i]);
  return mq_points_tidy(task, points);
}

static double view_excess(mq_task *task, mq_law *law, double k) {
  const view *v = (view *)law;
  if (v->factor > 0) {
    double next = floor(inner_value(v, k)) + 1;
    return v->factor * mq_law_excess(task, v->inner, next) +
           (outer_value(v, next) - k) * mq_law_tail(task, v->inner, next - 1);
  }
  mq_points points;
  if (view_points(task, law, DBL_MIN, &points) != MQ_OK) return NAN;
  double total = 0;
  for (size_t i = 0; i < points.count; i++) {
    total += points.weights[i] * fmax(points.values[i] - k, 0);
  }
  return total;
}

static void view_summarise(mq_task *task, mq_law *law) {
  const view *v = (view *)law;
  law->mean = outer_value(v, mq_law_mean(task, v->inner));
  law->variance = v->factor * v->factor * mq_law_variance(task, v->inner);
  /* Where the shift cancels most of the mean, as from a delay to a short wait, sum afresh. */
  if (law->support != MQ_CONTINUOUS && v->factor > 0 && v->offset < 0 && law->min >= 0) {
    law->mean = law->min + v->factor * mq_law_excess(task, v->inner, v->inner->min);
  }
}

/* NaN leaves the moment to be summed, where the expansion would cancel. */
static double view_moment(mq_task *task, mq_law *law, int order) {
  const view *v = (view *)law;
  bool one_sign = v->offset == 0 || (v->inner->min >= 0 && (v->factor > 0) == (v->offset > 0));
  if (!one_sign && law->support != MQ_CONTINUOUS) return NAN;
  long double total = 0, size = 0, choose = 1;
  for (int j = order; j >= (v->offset == 0 ? order : 0); j--) {
    long double term =
        choose * powl(v->factor, j) * powl(v->offset, order - j) * mq_law_moment(task, v->inner, j);
    total += term;
    size += fabsl(term);
    choose = choose * j / (order - j + 1);
  }
  return size <= 1e4 * fabsl(total) ? (double)total : NAN;
}

static void view_fill(mq_task *task, mq_law *law, int64_t first, size_t count, double *out) {
  const view *v = (view *)law;
  if (v->factor == 1) {
    mq_law_fill(task, v->inner, first - (int64_t)v->offset, count, out);
    return;
  }
  for (size_t i = 0; i < count && mq_work(task, 200) == MQ_OK; i++) {
    out[i] = view_mass(task, law, (double)first + (double)i);
  }
}

static void view_destroy(mq_law *law) { mq_law_release(((view *)law)->inner); }

#define VIEW_FUNCTIONS                                                                             \
  .mass = view_mass, .tail = view_tail, .cdf = view_cdf, .excess = view_excess,                    \
  .moment = view_moment, .summarise = view_summarise, .fill = view_fill, .points = view_points,    \
  .destroy = view_destroy

static const mq_law_kind mirrored_kind = {VIEW_FUNCTIONS};
static const mq_law_kind upright_kind = {VIEW_FUNCTIONS, .tail_quantile = view_tail_quantile};

mq_law *mq_law_unwrap(mq_law *law, double *factor, double *offset) {
  const view *v = law->kind == &upright_kind || law->kind == &mirrored_kind ? (view *)law : NULL;
  *factor = v ? v->factor : 1;
  *offset = v ? v->offset : 0;
  return v ? v->inner : law;
}

static mq_law *moved_atoms(mq_task *task, mq_law *law, double factor, double offset) {
  mq_points points;
  view moved = {.inner = law, .factor = factor, .offset = offset};
  if (view_points(task, &moved.law, DBL_MIN, &points) != MQ_OK) return NULL;
  mq_law *result = mq_law_atoms(task, law->name, MQ_ATOMIC, &points);
  if (result) result->cut = isfinite(law->max) ? law->cut : fmax(law->cut, DBL_MIN);
  return result;
}

static bool in_range(mq_task *task, mq_law *law, double factor, double offset) {
  double extent = fmax(fabs(mq_law_mean(task, law)), 1);
  if (isfinite(law->min)) extent = fmax(extent, fabs(law->min));
  if (isfinite(law->max)) extent = fmax(extent, fabs(law->max));
  if (fabs(factor) * extent + fabs(offset) <= 4 * MQ_MAX_VALUE && fabs(factor) > 1e-100)
    return true;
  mq_task_record(task, MQ_LIMIT,
                 "a factor of %g and an offset of %g take the law out of range; values may "
                 "reach %g, and a factor may be as small as 1e-100",
                 factor, offset, MQ_MAX_VALUE);
  return false;
}

mq_law *mq_law_affine(mq_task *task, mq_law *law, double factor, double offset) {
  double old_factor, old_offset;
  law = mq_law_unwrap(law, &old_factor, &old_offset);
  offset += factor * old_offset;
  factor *= old_factor;
  if (factor == 1 && offset == 0) return mq_law_retain(law);
  if (law->support == MQ_ATOMIC) return moved_atoms(task, law, factor, offset);
  if (law->support == MQ_INTEGER && !in_range(task, law, factor, offset)) return NULL;
  bool whole = factor == floor(factor) && offset == floor(offset);
  mq_support support = law->support == MQ_INTEGER && !whole ? MQ_ATOMIC : law->support;
  view *v =
      mq_law_new(task, sizeof *v, factor > 0 ? &upright_kind : &mirrored_kind, law->name, support);
  if (!v) return NULL;
  *v = (view){v->law, mq_law_retain(law), factor, offset};
  v->law.min = outer_value(v, factor > 0 ? law->min : law->max);
  v->law.max = outer_value(v, factor > 0 ? law->max : law->min);
  v->law.cut = law->cut;
  v->law.nodes = law->nodes + 1;
  return &v->law;
}
