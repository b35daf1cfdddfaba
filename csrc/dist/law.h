/* The distribution type, shared by inputs and results.
 *
 * A law is immutable to its users and reference-counted. Any question may compute and cache, so
 * each takes a task; on failure it returns NaN and the task holds the reason. A law belongs to one
 * thread. Constructors return a new reference, or NULL. */
#ifndef MQ_LAW_H
#define MQ_LAW_H

#include "numeric/task.h"

/* The most entries that a law is ever tabulated to. */
#define MQ_MAX_ENTRIES 50000000
/* The largest magnitude of a value or a mean. */
#define MQ_MAX_VALUE 1e15
enum { MQ_MAX_MOMENT = 64 };

typedef enum {
  MQ_INTEGER,    /* on whole numbers */
  MQ_ATOMIC,     /* discrete, on real numbers: a result in seconds, say */
  MQ_CONTINUOUS, /* has a density, and perhaps atoms too */
} mq_support;

typedef struct mq_law mq_law;

/* Values in increasing order, with their positive probabilities. */
typedef struct {
  double *values, *weights;
  size_t count;
} mq_points;

typedef double mq_law_function(mq_task *task, mq_law *law, double x);

/* What a kind of law implements. mass is asked only for min <= x <= max, and the other functions
 * of x for min <= x < max; x is whole if the law is on integers. */
typedef struct {
  mq_law_function *mass; /* the pmf, or a continuous law's density */
  mq_law_function *tail;

  /* The rest is optional. */
  mq_law_function *cdf;           /* asked only where the tail passes 1/2 */
  mq_law_function *excess;        /* required on integers */
  mq_law_function *tail_quantile; /* for 0 < x < 1 */
  double (*moment)(mq_task *task, mq_law *law, int order); /* required if continuous; order > 2 */
  void (*summarise)(mq_task *task, mq_law *law);           /* sets a costly mean and variance */
  void (*fill)(mq_task *task, mq_law *law, int64_t first, size_t count, double *out);
  mq_status (*points)(mq_task *task, mq_law *law, double omitted, mq_points *points);
  void (*destroy)(mq_law *law); /* releases the laws that it holds */
} mq_law_kind;

/* The first member of each kind's own struct. */
struct mq_law {
  const mq_law_kind *kind;
  const char *name;
  mq_support support;
  double min, max;       /* of the support; may be infinite */
  double mean, variance; /* NaN until summarised: read them with mq_law_mean, mq_law_variance */
  double cut;            /* a bound on the mass that was left out of the tails */
  size_t nodes;          /* laws that one question visits; bounds recursion */
  size_t references;
  mq_pool pool; /* holds the struct itself */
};

/* The `mass` of a kind that has `fill`, and no quicker way. */
mq_law_function mq_law_filled_mass;

/* A zeroed struct of `size` bytes with one reference, whose creator sets min, max and the rest. */
void *mq_law_new(mq_task *task, size_t size, const mq_law_kind *kind, const char *name,
                 mq_support support);
mq_law *mq_law_retain(mq_law *law);
void mq_law_release(mq_law *law); /* NULL is ignored */

double mq_law_mass(mq_task *task, mq_law *law, double x);
double mq_law_cdf(mq_task *task, mq_law *law, double x);
double mq_law_tail(mq_task *task, mq_law *law, double x);
double mq_law_mean(mq_task *task, mq_law *law);
double mq_law_variance(mq_task *task, mq_law *law);
double mq_law_moment(mq_task *task, mq_law *law, int order);

/* The least x with cdf(x) >= p, and the least with tail(x) <= eps. */
double mq_law_quantile(mq_task *task, mq_law *law, double p);
double mq_law_tail_quantile(mq_task *task, mq_law *law, double eps);

/* E[max(X - k, 0)], for a law on integers and a whole k. */
double mq_law_excess(mq_task *task, mq_law *law, double k);

/* out[i] = P(X = first + i), and out[i] = P(X > first + i), for a law on integers. */
mq_status mq_law_fill(mq_task *task, mq_law *law, int64_t first, size_t count, double *out);
mq_status mq_law_fill_tails(mq_task *task, mq_law *law, int64_t first, size_t count, double *out);

/* The narrowest range with a mass of at most `omitted` on each side of it. This is how a solver
 * asks for as much of the tail as it needs. A law with a larger cut gives all that it has. */
typedef struct {
  double low, high;
} mq_window;
mq_window mq_law_window(mq_task *task, mq_law *law, double omitted);
double mq_law_window_end(mq_task *task, mq_law *law, double omitted); /* its high end alone */

/* The atoms of a discrete law, at least those in its window, in scratch memory. */
mq_status mq_law_points(mq_task *task, mq_law *law, double omitted, mq_points *points);

/* Room for `count` points, in scratch memory. */
mq_status mq_points_reserve(mq_task *task, double count, mq_points *points);

/* Sorts points of any order, merges equal values and drops zero weights. */
mq_status mq_points_tidy(mq_task *task, mq_points *points);

/* The greatest common divisor of whole points' distances from `origin`; at least 1. */
double mq_points_grain(const mq_points *points, double origin);

mq_status mq_law_sample(mq_task *task, mq_law *law, uint64_t seed, size_t count, double *out);

#endif
