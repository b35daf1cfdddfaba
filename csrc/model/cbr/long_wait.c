/* The law of a sum of a random number K of uniform stages, at a long wait x.
 *
 * With f_k the density of k stages and g(v) = 1 - v on (0, 1),
 *   density = sum of P(K = k) f_k(x),   tail = sum of P(K > k) (f_k * g)(x),   cdf = sum of P(K <=
 * k) (f_k * g)(x). Only the k within O(sqrt x) of the largest term matter. Their sum is inverted
 * from its transform by the trapezoid rule on the line through that term's saddle point, where the
 * terms are nearly normal bumps centred on x: a few dozen frequencies suffice and nothing cancels,
 * however small the answer. Time O(sqrt x), constant memory. */
#include <complex.h>
#include <math.h>

#include "model/cbr/wait.h"
#include "numeric/kernels.h"

enum { FREQUENCIES = 56, BLOCK = 256, NEWTON_STEPS = 12 };

/* In standard deviations of the largest term: how far terms are kept, and how far apart the rule's
 * aliases lie. */
static const double REACH = 12, ALIAS_DISTANCE = 29;
/* With fewer or more stages per cell of waiting than these, f_k underflows. */
static const double FEWEST_STAGES = 1.02, MOST_STAGES = 8;

/* log E exp(z (U - 1/2)) for a uniform U, that is log(sinh(z/2) / (z/2)), to a small relative error
 * near 0. */
static double complex centred_cumulant(double complex z) {
  static const double series[] = {1.0 / 24,           -1.0 / 2880,     1.0 / 181440,
                                  -1.0 / 9676800,     1.0 / 479001600, -691.0 / 15692092416000,
                                  1.0 / 1046139494400};
  if (cabs(z) > 0.5) {
    return clog(csinh(z / 2) / (z / 2));
  }
  double complex sum = 0;
  for (size_t i = sizeof series / sizeof *series; i-- > 0;) {
    sum = (sum + series[i]) * z * z;
  }
  return sum;
}

double mq_cbr_stage_cumulant(double tilt) { return creal(centred_cumulant(tilt)); }

/* The transform of g. */
static double complex ramp_transform(double complex z) {
  if (cabs(z) > 1) return (cexp(z) - 1 - z) / (z * z);
  double complex sum = 1;
  for (int n = 20; n >= 3; n--) sum = 1 + sum * z / n;
  return sum / 2;
}

/* The mean and variance of a stage whose density is tilted by exp(tilt u). They only steer, and may
 * be rough. */
double mq_cbr_tilted_mean(double tilt) {
  return fabs(tilt) < 1e-3 ? 0.5 + tilt / 12 : -1 / expm1(-tilt) - 1 / tilt;
}

static double tilted_variance(double tilt) {
  double half = sinh(tilt / 2);
  return fabs(tilt) < 1e-2 ? 1.0 / 12 : 1 / (tilt * tilt) - 1 / (4 * half * half);
}

/* The tilt that gives a stage this mean. Newton's steps rise to it from 0, doubling at worst. */
static double tilt_for(double mean) {
  double tilt = 0;
  for (int step = 0; step < NEWTON_STEPS; step++) {
    tilt += (mean - mq_cbr_tilted_mean(tilt)) / tilted_variance(tilt);
  }
  return tilt;
}

/* The weights of the terms: a measure of the number of stages. */
typedef struct {
  mq_task *task;
  mq_law *stages;
  mq_cbr_measure measure;
} terms;

static void fill_weights(terms t, size_t first, size_t count, double *out) {
  if (t.measure == MQ_CBR_TAIL) {
    mq_law_fill_tails(t.task, t.stages, (int64_t)first, count, out);
    return;
  }
  mq_law_fill(t.task, t.stages, (int64_t)first, count, out);
  if (t.measure == MQ_CBR_POINT) return;
  out[0] = mq_law_cdf(t.task, t.stages, (double)first);
  for (size_t i = 1; i < count; i++) out[i] += out[i - 1];
}

/* Whether the terms still grow from k to k + 1 stages. */
static bool terms_grow(terms t, double wait, size_t k) {
  double weights[2];
  fill_weights(t, k, 2, weights);
  if (weights[0] == 0) return mq_law_tail(t.task, t.stages, (double)k) > 0.5;
  double tilt = tilt_for(wait / (double)k);
  return weights[1] / weights[0] * exp(tilt / 2 + mq_cbr_stage_cumulant(tilt)) > 1;
}

static size_t largest_term(terms t, double wait) {
  size_t low = (size_t)(FEWEST_STAGES * wait), high = (size_t)(MOST_STAGES * wait);
  while (low < high) {
    size_t middle = low + (high - low) / 2;
    if (terms_grow(t, wait, middle)) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

/* The points z of the contour, and the transform of the terms at each, relative to the largest
 * term's at z[0]. */
typedef struct {
  double complex z[FREQUENCIES], cumulant[FREQUENCIES], sum[FREQUENCIES];
  double step_re[FREQUENCIES],
      step_im[FREQUENCIES]; /* one stage's transform, over its value at z[0] */
  double wait, log_scale;
} contour;

/* The log of the transform of k stages less the wait, at point j. */
static double complex log_transform(const contour *c, size_t j, size_t k) {
  return (double)k * c->cumulant[j] + c->z[j] * ((double)k / 2 - c->wait);
}

static void lay_contour(contour *c, double tilt, double spacing) {
  for (size_t j = 0; j < FREQUENCIES; j++) {
    c->z[j] = tilt + I * (spacing * (double)j);
    c->cumulant[j] = centred_cumulant(c->z[j]);
    double complex step = cexp(c->cumulant[j] - c->cumulant[0] + (c->z[j] - tilt) / 2);
    c->step_re[j] = creal(step);
    c->step_im[j] = cimag(step);
    c->sum[j] = 0;
  }
}

/* Adds the terms of first, first + 1, ... stages by Horner's rule, given their tilted weights. */
MQ_VECTORISED static void add_block(contour *c, size_t first, size_t count, const double *weights) {
  double re[FREQUENCIES] = {0}, im[FREQUENCIES] = {0};
  for (size_t i = count; i-- > 0;) {
    for (size_t j = 0; j < FREQUENCIES; j++) {
      double real = re[j] * c->step_re[j] - im[j] * c->step_im[j] + weights[i];
      im[j] = re[j] * c->step_im[j] + im[j] * c->step_re[j];
      re[j] = real;
    }
  }
  for (size_t j = 0; j < FREQUENCIES; j++) {
    c->sum[j] +=
        (re[j] + I * im[j]) * cexp(log_transform(c, j, first) - log_transform(c, 0, first));
  }
}

static void add_terms(contour *c, terms t, size_t first, size_t end) {
  double weights[BLOCK];
  for (; first < end && mq_work(t.task, 8 * BLOCK * FREQUENCIES) == MQ_OK; first += BLOCK) {
    size_t count = end - first < BLOCK ? end - first : BLOCK;
    fill_weights(t, first, count, weights);
    for (size_t i = 0; i < count; i++) {
      weights[i] = exp(log(weights[i]) + creal(log_transform(c, 0, first + i)) - c->log_scale);
    }
    add_block(c, first, count, weights);
  }
}

static double trapezoid(const contour *c, mq_cbr_measure measure) {
  double total = 0;
  for (size_t j = 0; j < FREQUENCIES; j++) {
    double complex kernel = measure == MQ_CBR_POINT ? 1 : ramp_transform(c->z[j]);
    total += (j == 0 ? 1 : 2) * creal(c->sum[j] * kernel);
  }
  return total;
}

double mq_cbr_long_wait(mq_task *task, mq_law *stages, mq_cbr_measure measure, double wait) {
  terms t = {task, stages, measure};
  size_t peak = largest_term(t, wait);
  double tilt = tilt_for(wait / (double)peak), weight;
  double deviation = sqrt((double)peak * tilted_variance(tilt));
  double period = ALIAS_DISTANCE * deviation;
  contour c = {.wait = wait};
  lay_contour(&c, tilt, 2 * M_PI / period);
  fill_weights(t, peak, 1, &weight);
  c.log_scale = log(weight) + creal(log_transform(&c, 0, peak));
  if (exp(c.log_scale) == 0) return 0;
  size_t reach = (size_t)(REACH * deviation / mq_cbr_tilted_mean(tilt)) + 1;
  add_terms(&c, t, peak - reach, peak + reach + 1);
  return exp(c.log_scale) * (trapezoid(&c, measure) / period);
}
