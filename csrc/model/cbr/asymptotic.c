/* The heavy-traffic formula P(W > x) = exp(-2 x^2 / n - 2 x (1 - load)), mixed over the numbers of
 * streams n. Moments integrate the tail, since their closed forms cancel at light load. */
#include <math.h>
#include <string.h>

#include "model/cbr/wait.h"
#include "numeric/quadrature.h"

typedef struct {
  mq_cbr_law wait;
  mq_cbr_streams streams;
  double weights[];
} asymptotic_law;

/* The tail is exp(-x (linear + square x)). */
typedef struct {
  double linear, square;
} hazard;

static hazard hazard_of(const mq_cbr_streams *streams, size_t i) {
  double idle = (streams->slack + (double)i) / (streams->most + streams->slack);
  return (hazard){2 * idle, 2 / (streams->most - (double)i)};
}

static double measure_of(hazard h, mq_cbr_measure measure, double x) {
  double exponent = -x * (h.linear + h.square * x), tail = exp(exponent);
  if (measure == MQ_CBR_CDF) return -expm1(exponent);
  return measure == MQ_CBR_TAIL || tail == 0 ? tail : (h.linear + 2 * h.square * x) * tail;
}

/* Integrates order x^(order - 1) tail(x) in panels over each of which the tail falls by e^4. */
static long double moment_of(hazard h, int order) {
  long double total = 0;
  double low = 0;
  for (int fall = 4; fall <= 44 + 3 * order; fall += 4) {
    double high = 2 * fall / (h.linear + sqrt(h.linear * h.linear + 4 * h.square * fall));
    for (int i = 0; i < MQ_GAUSS_POINTS; i++) {
      double x = low + (high - low) * mq_gauss_nodes[i];
      total += __builtin_powil(x, order - 1) * (high - low) * mq_gauss_weights[i] *
               measure_of(h, MQ_CBR_TAIL, x);
    }
    low = high;
  }
  return order * total;
}

static double asymptotic_measure(mq_task *task, mq_cbr_law *wait, mq_cbr_measure measure,
                                 double x) {
  const mq_cbr_streams *streams = &((asymptotic_law *)wait)->streams;
  double sum = 0;
  for (size_t i = 0; i < streams->count; i++) {
    sum += streams->weights[i] * measure_of(hazard_of(streams, i), measure, x);
  }
  mq_work(task, 50 * (double)streams->count);
  return sum;
}

static double asymptotic_moment(mq_task *task, mq_cbr_law *wait, int order) {
  const mq_cbr_streams *streams = &((asymptotic_law *)wait)->streams;
  long double sum = 0;
  for (size_t i = 0; i < streams->count && mq_work(task, 2e4) == MQ_OK; i++) {
    sum += streams->weights[i] * moment_of(hazard_of(streams, i), order);
  }
  return (double)sum;
}

static const mq_cbr_form asymptotic_form = {asymptotic_measure, asymptotic_moment};

mq_law *mq_cbr_asymptotic_wait(mq_task *task, mq_cbr_streams streams) {
  size_t bytes = streams.count * sizeof(double);
  asymptotic_law *a = mq_cbr_law_new(task, sizeof *a + bytes, &asymptotic_form, NULL);
  if (!a) return NULL;
  a->streams = streams;
  a->streams.weights = memcpy(a->weights, streams.weights, bytes);
  return &a->wait.law;
}
