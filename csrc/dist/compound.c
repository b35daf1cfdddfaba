/* The compound Poisson law. It is tabulated on first use, and again, deeper, when a question
 * reaches further into the tail. */
#include <math.h>

#include "dist/algebra.h"
#include "dist/families.h"
#include "dist/panjer.h"
#include "dist/table.h"

/* The logarithm of the mass that each depth leaves out. The last is below every double. */
static const double LOG_OMITTED[] = {-140, -350, -740};
enum { DEPTHS = sizeof LOG_OMITTED / sizeof LOG_OMITTED[0] };
static const double LOG_MARGIN = 28;

typedef struct {
  mq_law law;
  double rate;
  mq_law *size;
  mq_law *table;
  int depths; /* built so far */
} compound;

static bool deepen(mq_task *task, compound *c, int depth) {
  mq_law *table = mq_panjer(task, c->rate, c->size, LOG_OMITTED[depth]);
  if (!table) return false;
  mq_law_release(c->table);
  c->table = table;
  c->depths = depth + 1;
  return true;
}

static bool resolves(int depth, double tail) {
  return depth == DEPTHS - 1 || tail > exp(LOG_OMITTED[depth] + LOG_MARGIN);
}

/* A table that is accurate up to k, or NULL. */
static mq_law *table_for(mq_task *task, mq_law *law, double k) {
  compound *c = (compound *)law;
  while (!c->table || !resolves(c->depths - 1, mq_law_tail(task, c->table, k))) {
    if (!deepen(task, c, c->depths)) return NULL;
  }
  return c->table;
}

static double ask(mq_task *task, mq_law *law, mq_law_function *question, double k) {
  mq_law *table = table_for(task, law, k);
  return table ? question(task, table, k) : NAN;
}

static double compound_mass(mq_task *task, mq_law *law, double k) {
  return ask(task, law, mq_law_mass, k);
}

static double compound_tail(mq_task *task, mq_law *law, double k) {
  return ask(task, law, mq_law_tail, k);
}

static double compound_cdf(mq_task *task, mq_law *law, double k) {
  return ask(task, law, mq_law_cdf, k);
}

static double compound_excess(mq_task *task, mq_law *law, double k) {
  return ask(task, law, mq_law_excess, k);
}

/* A table that is accurate down to a tail of eps, or NULL. */
static mq_law *table_down_to(mq_task *task, mq_law *law, double eps) {
  compound *c = (compound *)law;
  int depth = 0;
  while (!resolves(depth, eps)) depth++;
  return depth < c->depths || deepen(task, c, depth) ? c->table : NULL;
}

static double compound_tail_quantile(mq_task *task, mq_law *law, double eps) {
  mq_law *table = table_down_to(task, law, eps);
  return table ? mq_law_window_end(task, table, eps) : NAN;
}

static mq_status compound_points(mq_task *task, mq_law *law, double omitted, mq_points *points) {
  mq_law *table = table_down_to(task, law, omitted);
  return table ? mq_law_points(task, table, omitted, points) : mq_failure(task);
}

static void compound_fill(mq_task *task, mq_law *law, int64_t first, size_t count, double *out) {
  mq_law *table = table_for(task, law, (double)first + (double)count - 1);
  if (table) mq_law_fill(task, table, first, count, out);
}

/* Cumulant j is the rate times the size's moment j. */
static double compound_moment(mq_task *task, mq_law *law, int order) {
  const compound *c = (compound *)law;
  long double moments[MQ_MAX_MOMENT + 1] = {1}, cumulants[MQ_MAX_MOMENT + 1];
  for (int n = 1; n <= order; n++) {
    cumulants[n] = (long double)c->rate * mq_law_moment(task, c->size, n);
    long double choose = 1;
    for (int j = 1; j <= n; j++) {
      moments[n] += choose * cumulants[j] * moments[n - j];
      choose = choose * (n - j) / j;
    }
  }
  return (double)moments[order];
}

static void compound_destroy(mq_law *law) {
  mq_law_release(((compound *)law)->size);
  mq_law_release(((compound *)law)->table);
}

static const mq_law_kind compound_kind = {
    .mass = compound_mass,
    .tail = compound_tail,
    .cdf = compound_cdf,
    .excess = compound_excess,
    .tail_quantile = compound_tail_quantile,
    .moment = compound_moment,
    .fill = compound_fill,
    .points = compound_points,
    .destroy = compound_destroy,
};

mq_law *mq_law_poisson_batches(mq_task *task, double rate, mq_law *size) {
  double mean = rate * mq_law_mean(task, size), variance = rate * mq_law_moment(task, size, 2);
  if (mean > MQ_MAX_VALUE || size->nodes > MQ_MAX_NESTED) {
    mq_task_record(task, MQ_LIMIT,
                   "dist.poisson_batches: rate %g and this size give a mean of %g; it may be at "
                   "most %g, from a size law that nests at most %d others",
                   rate, mean, MQ_MAX_VALUE, MQ_MAX_NESTED);
  }
  compound *c = mq_law_new(task, sizeof *c, &compound_kind, "poisson batches", MQ_INTEGER);
  if (!c) return NULL;
  c->rate = rate;
  c->size = mq_law_retain(size);
  c->law.mean = mean;
  c->law.variance = variance;
  c->law.max = mean > 0 ? INFINITY : 0;
  c->law.cut = rate * size->cut;
  c->law.nodes = size->nodes + 100; /* a level of these takes much stack */
  return &c->law;
}

mq_law *mq_law_batch_size(const mq_law *law, double *rate) {
  if (law->kind != &compound_kind) return NULL;
  *rate = ((const compound *)law)->rate;
  return ((const compound *)law)->size;
}
