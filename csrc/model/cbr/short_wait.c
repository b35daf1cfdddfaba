/* The law of a sum of a random number of uniform stages, at a short wait.
 *
 * The tail, distribution function and density of a sum of k uniform variables each obey the
 * recursion of B-splines, B_k(y) = (y B_{k-1}(y) + (k - y) B_{k-1}(y - 1)) / d,     d = k, or k - 1
 * for the density, on the points y = wait, wait - 1, ... Both weights are positive, so nothing
 * cancels, unlike the alternating sum that gives the same numbers. About 2 wait + 8 sqrt(wait) rows
 * of `wait` points matter, whatever the sources. */
#include <math.h>

#include "model/cbr/wait.h"
#include "numeric/kernels.h"

enum { BLOCK = 64 };

static const double NEGLIGIBLE = 1e-17;

/* Two rows of the recursion. Entry i + 1 belongs to points[i], and entry 0 to the negative point
 * below them. */
typedef struct {
  double points[MQ_CBR_SHORT_WAIT];
  double rows[2][MQ_CBR_SHORT_WAIT + 1];
  size_t size;
  mq_cbr_measure measure;
} spline;

/* Fills both rows with the measure of an empty sum, which entries keep while their point is beyond
 * the stages. */
static void start_spline(spline *s, mq_cbr_measure measure, double wait) {
  double fraction = wait - floor(wait);
  s->size = (size_t)wait + 1;
  s->measure = measure;
  s->rows[0][0] = s->rows[1][0] = measure == MQ_CBR_TAIL;
  for (size_t i = 0; i < s->size; i++) {
    s->points[i] = fraction + (double)i;
    s->rows[0][i + 1] = s->rows[1][i + 1] = measure == MQ_CBR_CDF;
  }
}

MQ_VECTORISED static void blend(double *restrict next, const double *restrict row,
                                const double *restrict points, size_t size, double stages,
                                double scale) {
  for (size_t i = 0; i < size; i++) {
    next[i + 1] = (points[i] * row[i + 1] + (stages - points[i]) * row[i]) * scale;
  }
}

/* Moves on to a sum of `stages` >= 1 stages, and returns its measure at the wait. */
static double advance(spline *s, size_t stages) {
  double *next = s->rows[stages % 2];
  size_t divisor = s->measure == MQ_CBR_POINT ? stages - 1 : stages;
  if (divisor == 0) {
    next[1] = 1;
  } else {
    blend(next, s->rows[(stages + 1) % 2], s->points, stages < s->size ? stages : s->size,
          (double)stages, 1 / (double)divisor);
  }
  return next[s->size];
}

/* Whether so many stages all but surely pass the wait: the chance that they do not is below
 * exp(-40). */
static bool surely_longer(double stages, double wait) {
  double excess = stages / 2 - wait;
  return excess > 0 && 6 * excess * excess > 40 * stages;
}

/* Whether the sums of more than `stages` stages need no rows of their own. */
static bool settled(mq_cbr_measure measure, double stages, double wait, double value, double sum) {
  if (measure == MQ_CBR_TAIL) {
    return surely_longer(stages, wait);
  }
  return stages > 2 * wait + 2 && value <= NEGLIGIBLE * sum;
}

double mq_cbr_short_wait(mq_task *task, mq_law *stages, mq_cbr_measure measure, double wait) {
  if (wait == 0 && measure == MQ_CBR_TAIL) return mq_law_tail(task, stages, 0);
  spline s;
  double masses[BLOCK];
  start_spline(&s, measure, wait);
  double sum = measure == MQ_CBR_CDF ? mq_law_mass(task, stages, 0) : 0;
  for (size_t k = 1; (double)k <= stages->max; k++) {
    if (k % BLOCK == 1) {
      mq_work(task, BLOCK * (wait + 10));
      if (mq_law_fill(task, stages, (int64_t)k, BLOCK, masses) != MQ_OK) return NAN;
    }
    double value = advance(&s, k);
    sum += masses[(k - 1) % BLOCK] * value;
    if (settled(measure, (double)k, wait, value, sum)) {
      return measure == MQ_CBR_TAIL ? sum + mq_law_tail(task, stages, (double)k) : sum;
    }
  }
  return sum;
}
