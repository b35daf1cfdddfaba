#include "sim/interval.h"

#include <math.h>
#include <stdbool.h>

/* P(|T| < sqrt(freedom) tan(angle)), a finite series for whole degrees of freedom. */
static double student_coverage(double angle, size_t freedom) {
  bool odd = freedom % 2 == 1;
  double cosine = cos(angle), term = odd ? cosine : 1, sum = 0;
  for (size_t power = odd; power + 2 <= freedom; power += 2) {
    sum += term;
    term *= cosine * cosine * (double)(power + 1) / (double)(power + 2);
  }
  return odd ? (angle + sin(angle) * sum) / M_PI_2 : sin(angle) * sum;
}

double mq_half_width(mq_estimate estimate, double confidence) {
  double low = 0, high = M_PI_2;
  for (int step = 0; step < 52; step++) {
    double middle = (low + high) / 2;
    *(student_coverage(middle, estimate.freedom) < confidence ? &low : &high) = middle;
  }
  return sqrt((double)estimate.freedom) * tan(high) * estimate.error;
}

/* The least-squares fit of the numerators, read off where every control is 0. */
typedef struct {
  mq_ratio_term *terms;
  size_t runs, freedom;
  double intercept, leverage;
  double means[MQ_CONTROLS];
} regression;

static void centre_controls(regression *fit) {
  for (size_t c = 0; c < MQ_CONTROLS; c++) {
    double total = 0;
    for (size_t i = 0; i < fit->runs; i++) total += fit->terms[i].controls[c];
    fit->means[c] = total / (double)fit->runs;
    for (size_t i = 0; i < fit->runs; i++) fit->terms[i].controls[c] -= fit->means[c];
  }
}

/* The numerators, or with `column` above 0 that control, less their projection on control c. */
static double project_out(const regression *fit, size_t c, double squares, size_t column) {
  double product = 0;
  for (mq_ratio_term *term = fit->terms; term < fit->terms + fit->runs; term++) {
    product += term->controls[c] * (column > 0 ? term->controls[column] : term->numerator);
  }
  for (mq_ratio_term *term = fit->terms; term < fit->terms + fit->runs; term++) {
    double *target = column > 0 ? &term->controls[column] : &term->numerator;
    *target -= product / squares * term->controls[c];
  }
  return product / squares;
}

/* A control that hardly varies beside its mean, as with constant lengths, is left out. */
static void regress_on(regression *fit, size_t c) {
  double squares = 0, mean = fit->means[c];
  for (size_t i = 0; i < fit->runs; i++) squares += pow(fit->terms[i].controls[c], 2);
  if (!(squares > mean * mean / 4) || isinf(squares)) return;
  fit->intercept -= project_out(fit, c, squares, 0) * mean;
  fit->leverage += mean * mean / squares;
  fit->freedom--;
  for (size_t later = c + 1; later < MQ_CONTROLS; later++) {
    fit->means[later] -= project_out(fit, c, squares, later) * mean;
  }
}

mq_estimate mq_estimate_ratio(mq_ratio_term *terms, size_t runs, size_t controls) {
  double numerator = 0, denominator = 0, squares = 0;
  for (size_t i = 0; i < runs; i++) {
    numerator += terms[i].numerator;
    denominator += terms[i].denominator;
  }
  if (denominator == 0) return (mq_estimate){0, 0, runs - 1};
  double ratio = numerator / denominator, scale = (double)runs / denominator;
  for (size_t i = 0; i < runs; i++) terms[i].numerator -= ratio * terms[i].denominator;
  regression fit = {terms, runs, runs - 1, 0, 1 / (double)runs, {0}};
  centre_controls(&fit);
  for (size_t c = 0; c < controls; c++) regress_on(&fit, c);
  for (size_t i = 0; i < runs; i++) squares += terms[i].numerator * terms[i].numerator;
  double error = sqrt(squares / (double)fit.freedom * fit.leverage);
  return (mq_estimate){ratio + scale * fit.intercept, scale * error, fit.freedom};
}
