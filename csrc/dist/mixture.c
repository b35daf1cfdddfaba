/* A weighted mixture, which asks its parts and so keeps their accuracy. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "dist/algebra.h"
#include "dist/table.h"

typedef struct {
  mq_law law;
  mq_law **parts;
  double *weights;
  size_t count;
} mixture;

static double mix(mq_task *task, mq_law *law, mq_law_function *ask, double x) {
  const mixture *m = (mixture *)law;
  double total = 0;
  for (size_t i = 0; i < m->count && mq_work(task, 500) == MQ_OK; i++) {
    total += m->weights[i] * ask(task, m->parts[i], x);
  }
  return total;
}

static double density_of(mq_task *task, mq_law *law, double x) {
  return law->support == MQ_CONTINUOUS ? mq_law_mass(task, law, x) : 0;
}

static double moment_of(mq_task *task, mq_law *law, double order) {
  return mq_law_moment(task, law, (int)order);
}

static double mixture_mass(mq_task *task, mq_law *law, double x) {
  return mix(task, law, law->support == MQ_CONTINUOUS ? density_of : mq_law_mass, x);
}

static double mixture_tail(mq_task *task, mq_law *law, double x) {
  return mix(task, law, mq_law_tail, x);
}

static double mixture_cdf(mq_task *task, mq_law *law, double x) {
  return mix(task, law, mq_law_cdf, x);
}

static double mixture_excess(mq_task *task, mq_law *law, double k) {
  return mix(task, law, mq_law_excess, k);
}

static double mixture_moment(mq_task *task, mq_law *law, int order) {
  return mix(task, law, moment_of, order);
}

/* Measured from the heaviest part, so that a tiny variance survives the mean's rounding. */
static void mixture_summarise(mq_task *task, mq_law *law) {
  const mixture *m = (mixture *)law;
  size_t heaviest = 0;
  for (size_t i = 0; i < m->count; i++)
    heaviest = m->weights[i] > m->weights[heaviest] ? i : heaviest;
  long double origin = mq_law_mean(task, m->parts[heaviest]), shift = 0, variance = 0;
  for (size_t i = 0; i < m->count; i++)
    shift += m->weights[i] * (mq_law_mean(task, m->parts[i]) - origin);
  for (size_t i = 0; i < m->count; i++) {
    long double distance = mq_law_mean(task, m->parts[i]) - origin - shift;
    variance += m->weights[i] * (mq_law_variance(task, m->parts[i]) + distance * distance);
  }
  law->mean = law->min == law->max ? law->min : mix(task, law, moment_of, 1);
  law->variance = (double)variance;
}

static void mixture_fill(mq_task *task, mq_law *law, int64_t first, size_t count, double *out) {
  const mixture *m = (mixture *)law;
  double *part = mq_vector(task, count);
  for (size_t i = 0; part && i < m->count; i++) {
    if (mq_law_fill(task, m->parts[i], first, count, part) != MQ_OK) break;
    for (size_t k = 0; k < count; k++) out[k] += m->weights[i] * part[k];
  }
  mq_pool_give_back(&task->scratch, part);
}

static mq_status mixture_points(mq_task *task, mq_law *law, double omitted, mq_points *points) {
  const mixture *m = (mixture *)law;
  mq_points *parts = mq_alloc(task, &task->scratch, m->count, sizeof *parts);
  if (!parts) return mq_failure(task);
  double total = 0;
  for (size_t i = 0; i < m->count && total <= MQ_MAX_ENTRIES; i++) {
    MQ_TRY(mq_law_points(task, m->parts[i], omitted, &parts[i]));
    total += (double)parts[i].count;
  }
  MQ_TRY(mq_points_reserve(task, total, points));
  for (size_t i = 0, next = 0; i < m->count; i++) {
    for (size_t j = 0; j < parts[i].count; j++, next++) {
      points->values[next] = parts[i].values[j];
      points->weights[next] = m->weights[i] * parts[i].weights[j];
    }
  }
  return mq_points_tidy(task, points);
}

static void mixture_destroy(mq_law *law) {
  const mixture *m = (mixture *)law;
  for (size_t i = 0; i < m->count; i++) mq_law_release(m->parts[i]);
}

static const mq_law_kind mixture_kind = {
    .mass = mixture_mass,
    .tail = mixture_tail,
    .cdf = mixture_cdf,
    .excess = mixture_excess,
    .moment = mixture_moment,
    .summarise = mixture_summarise,
    .fill = mixture_fill,
    .points = mixture_points,
    .destroy = mixture_destroy,
};

static void add_part(mixture *m, mq_law *part, double weight) {
  m->parts[m->count] = mq_law_retain(part);
  m->weights[m->count++] = weight;
  if (part->support > m->law.support) m->law.support = part->support;
  m->law.min = fmin(m->law.min, part->min);
  m->law.max = fmax(m->law.max, part->max);
  m->law.cut += weight * part->cut;
  if (part->nodes > 2) m->law.nodes += part->nodes;
  m->law.nodes = m->law.nodes < 3 ? 3 : m->law.nodes;
}

/* Mixtures of mixtures would otherwise cost time exponential, and stack linear, in their depth. */
static mq_law *flattened(mq_task *task, mq_law *law) {
  if (law->support == MQ_CONTINUOUS) {
    mq_task_record(task, MQ_LIMIT,
                   "the mixture nests too many mixtures; list all its parts in one mixture");
    return NULL;
  }
  mq_points points;
  if (mixture_points(task, law, DBL_MIN, &points) != MQ_OK) return NULL;
  mq_law *flat = mq_law_atoms(task, law->name, law->support, &points);
  if (!flat) return NULL;
  flat->min = law->min;
  flat->max = law->max;
  flat->cut = law->cut + DBL_MIN;
  return flat;
}

mq_law *mq_law_mixture(mq_task *task, mq_law *const *parts, const double *weights, size_t count) {
  mixture *m = mq_law_new(task, sizeof *m, &mixture_kind, "mixture", MQ_INTEGER);
  if (!m) return NULL;
  m->parts = mq_alloc(task, &m->law.pool, count, sizeof(mq_law *));
  m->weights = mq_alloc(task, &m->law.pool, count, sizeof(double));
  m->law.min = INFINITY;
  m->law.max = -INFINITY;
  long double total = 0;
  for (size_t i = 0; i < count; i++) total += weights[i];
  for (size_t i = 0; m->parts && m->weights && i < count; i++) {
    if (weights[i] > 0) add_part(m, parts[i], (double)(weights[i] / total));
  }
  if (task->status == MQ_OK && m->count > 1 && m->law.nodes <= MQ_MAX_NESTED) return &m->law;
  mq_law *result = NULL;
  if (task->status == MQ_OK && m->parts && m->weights) {
    result = m->count == 1 ? mq_law_retain(m->parts[0]) : flattened(task, &m->law);
  }
  mq_law_release(&m->law);
  return result;
}

size_t mq_law_parts(const mq_law *law, mq_law *const **parts, const double **weights) {
  if (law->kind != &mixture_kind) return 0;
  const mixture *m = (const mixture *)law;
  *parts = m->parts;
  *weights = m->weights;
  return m->count;
}
