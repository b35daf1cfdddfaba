/* Terms follow Loader, "Fast and Accurate Computation of Binomial Probabilities". The tail
 * integrals have positive, log-concave integrands, so quadrature keeps their relative accuracy
 * where series and continued fractions are slow or cancel. */
#include "numeric/special.h"

#include <math.h>

#include "numeric/quadrature.h"

static const double LOG_TWO_PI = 1.8378770664093454836;

double mq_stirling_error(double x) {
  /* Not lgamma, which writes a global. */
  if (x < 16) return log(tgamma(x + 1)) - (x + 0.5) * log(x) + x - LOG_TWO_PI / 2;
  double s = 1 / (x * x);
  return (1.0 / 12 - s * (1.0 / 360 - s * (1.0 / 1260 - s * (1.0 / 1680 - s / 1188)))) / x;
}

double mq_deviance(double x, double mean, double difference) {
  double v = difference / (x + mean);
  if (fabs(v) >= 0.1) {
    double ratio = x / mean;
    return x * (ratio > 1e-300 && ratio < 1e300 ? log(ratio) : log(x) - log(mean)) - difference;
  }
  double series = 0;
  for (int odd = 19; odd >= 3; odd -= 2) series = (series + 1.0 / odd) * v * v;
  return difference * v + 2 * x * v * series;
}

double mq_log_poisson(double k, double mean) {
  if (k == 0) return -mean;
  return -mq_stirling_error(k) - mq_deviance(k, mean, k - mean) - (LOG_TWO_PI + log(k)) / 2;
}

static double log_of(long double p, long double complement) {
  return p < 0.5 ? log((double)p) : log1p(-(double)complement);
}

double mq_log_binomial(double successes, double failures, long double p, long double q) {
  if (successes == 0) return failures == 0 ? 0 : failures * log_of(q, p);
  if (failures == 0) return successes * log_of(p, q);
  double trials = successes + failures, surplus = (double)(successes * q - failures * p);
  return mq_stirling_error(trials) - mq_stirling_error(successes) - mq_stirling_error(failures) -
         mq_deviance(successes, (double)(trials * p), surplus) -
         mq_deviance(failures, (double)(trials * q), -surplus) -
         (LOG_TWO_PI + log(successes / trials * failures)) / 2;
}

/* The integrand exp(a s - total * log(1 + x (e^s - 1))), or exp(a s - total (e^s - 1)) if x is 0.
 */
typedef struct {
  long double a, b, total, x, y;
} integrand;

static long double log_integrand(const integrand *f, long double s) {
  long double growth = expm1l(s);
  return f->a * s - f->total * (f->x > 0 ? log1pl(f->x * growth) : growth);
}

/* The slope of the log-integrand, its curvature, and whether that curvature grows with s. */
typedef struct {
  long double slope, curvature;
  bool steepens;
} shape;

static shape shape_at(const integrand *f, long double s) {
  long double growth = expl(s);
  if (f->x == 0) return (shape){f->a - f->total * growth, f->total * growth, true};
  long double norm = f->y + f->x * growth, x = f->x * growth / norm, y = f->y / norm;
  return (shape){f->a * y - f->b * x, f->total * x * y, x < y};
}

static double log_integral(const integrand *f, int direction) {
  long double sum = 0, s = 0;
  for (;;) {
    shape here = shape_at(f, s);
    long double fall = -direction * here.slope;
    if (fall > 0) {
      long double rest = expl(log_integrand(f, s)) / fall;
      bool straight = here.steepens == (direction < 0) && here.curvature < 1e-17L * fminl(fall, 1);
      if (straight || rest < 1e-17L * sum) return (double)logl(sum + rest);
    }
    long double width = direction * fminl(2, 8 / (fabsl(fall) + 4 * sqrtl(here.curvature)));
    for (int i = 0; i < MQ_GAUSS_POINTS; i++) {
      long double at = s + width * mq_gauss_nodes[i];
      sum += fabsl(width) * mq_gauss_weights[i] * expl(log_integrand(f, at));
    }
    s += width;
    if (!isfinite(sum) || !(fabsl(s) < 2000)) return NAN;
  }
}

double mq_log_beta_side(double a, double b, long double x, long double y, bool above) {
  if (x > y) return mq_log_beta_side(b, a, y, x, !above);
  return log_integral(&(integrand){a, b, (long double)a + b, x, y}, above ? 1 : -1);
}

double mq_log_gamma_side(double a, double x, bool above) {
  return log_integral(&(integrand){a, 0, x, 0, 1}, above ? 1 : -1);
}
