/* What the laws of the wait share. Each is continuous, perhaps with an atom at 0. */
#ifndef MQ_CBR_WAIT_H
#define MQ_CBR_WAIT_H

#include "model/cbr/cbr.h"

/* P(X > x), P(X <= x), and the probability (of a count) or the density (of a wait) at x. */
typedef enum { MQ_CBR_TAIL, MQ_CBR_CDF, MQ_CBR_POINT } mq_cbr_measure;

typedef struct mq_cbr_law mq_cbr_law;

typedef struct {
  double (*measure)(mq_task *task, mq_cbr_law *wait, mq_cbr_measure measure, double x);
  double (*moment)(mq_task *task, mq_cbr_law *wait, int order); /* order >= 1 */
} mq_cbr_form;

struct mq_cbr_law {
  mq_law law;
  const mq_cbr_form *form;
  mq_law *stages; /* owned; may be NULL */
};

/* A zeroed struct of `size` bytes that starts with an mq_cbr_law. It retains the stages. */
void *mq_cbr_law_new(mq_task *task, size_t size, const mq_cbr_form *form, mq_law *stages);

/* The exact or the normal wait, which takes over the stages. NULL gives NULL. */
mq_law *mq_cbr_wait_of(mq_task *task, mq_law *stages, mq_cbr_method method);

mq_law *mq_cbr_normal_wait(mq_task *task, mq_law *stages);
mq_law *mq_cbr_asymptotic_wait(mq_task *task, mq_cbr_streams streams);
mq_law *mq_cbr_md1_wait(mq_task *task, mq_cbr_streams streams);

/* Below this a sum of stages is evaluated by recursion, and from it on by inversion. */
enum { MQ_CBR_SHORT_WAIT = 256 };
double mq_cbr_short_wait(mq_task *task, mq_law *stages, mq_cbr_measure measure, double wait);
double mq_cbr_long_wait(mq_task *task, mq_law *stages, mq_cbr_measure measure, double wait);

/* A moment of a sum of K stages, given choices[j] = E[K choose j] for 1 <= j <= order. */
double mq_cbr_moment_of_stages(const long double *choices, int order);

/* For one stage U: log E exp(tilt (U - 1/2)), and roughly the mean of U under that tilt. */
double mq_cbr_stage_cumulant(double tilt);
double mq_cbr_tilted_mean(double tilt);

#endif
