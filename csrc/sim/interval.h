/* Confidence intervals from independent runs. */
#ifndef MQ_INTERVAL_H
#define MQ_INTERVAL_H

#include <stddef.h>

enum { MQ_MAX_RUNS = 1000, MQ_CONTROLS = 2 };

typedef struct {
  double value;
  double error;   /* standard error */
  size_t freedom; /* of the error's estimate */
} mq_estimate;

/* One run's share of a ratio, and its control variates, whose expectation is 0. */
typedef struct {
  double numerator, denominator;
  double controls[MQ_CONTROLS];
} mq_ratio_term;

/* The ratio of the totals, less its regression on the first `controls` control variates. A mean of
 * the runs' own ratios would keep their bias however many there were. Overwrites the terms. */
mq_estimate mq_estimate_ratio(mq_ratio_term *terms, size_t runs, size_t controls);

/* Half the width of the Student-t interval. */
double mq_half_width(mq_estimate estimate, double confidence);

#endif
