/* Poisson and binomial terms and their tail integrals, accurate for any size of argument. */
#ifndef MQ_SPECIAL_H
#define MQ_SPECIAL_H

#include <stdbool.h>

/* log(x!) less Stirling's formula, for x > 0. */
double mq_stirling_error(double x);

/* x log(x / mean) + mean - x, given the difference x - mean to full accuracy. */
double mq_deviance(double x, double mean, double difference);

double mq_log_poisson(double k, double mean);

/* The binomial term for real counts, with p + q = 1. */
double mq_log_binomial(double successes, double failures, long double p, long double q);

/* The logarithm of the integral of f(t + s) / f(t) over s > 0 (`above`) or s < 0, where f is the
 * density of a Beta(a, b) variable's logit and t the logit of x = 1 - y. */
double mq_log_beta_side(double a, double b, long double x, long double y, bool above);

/* The same for the logarithm of a Gamma(a) variable, at t = log x. */
double mq_log_gamma_side(double a, double x, bool above);

#endif
