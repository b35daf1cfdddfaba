/* The exact M/D/1 wait, mixed over the loads of the numbers of streams.
 *
 * By Pollaczek and Khinchine it is a geometric number of uniform stages, so a short wait has the
 * same positive recursion as the periodic queue, where Erlang's alternating series cancels. From
 * MQ_CBR_SHORT_WAIT on, the tail is its leading exponential: the other poles are smaller by a
 * factor of 1e-70 or more wherever the tail does not underflow. */
#include <math.h>

#include "model/cbr/wait.h"
#include "numeric/special.h"

enum { NEWTON_STEPS = 10 };

/* Below this load, the tail of a long wait underflows. */
static const double LIGHT_LOAD = 0.1;

/* One queue. A long wait's tail is amplitude exp(-decay x), and amplitude + deficit = 1. */
typedef struct {
  double weight, load, idle, log_load;
  double decay, amplitude, deficit;
} queue;

/* The mixed geometric number of stages. Only this file and the recursion ever ask it anything. */
typedef struct {
  mq_law law;
  size_t count;
  queue queues[];
} stage_law;

/* The decay solves load E exp(decay U) = 1. Newton's steps fall to it from twice -log(load). */
static void find_pole(queue *q) {
  q->decay = -2 * q->log_load;
  for (int step = 0; step < NEWTON_STEPS; step++) {
    double excess = q->decay / 2 + mq_cbr_stage_cumulant(q->decay) + q->log_load;
    q->decay -= excess / mq_cbr_tilted_mean(q->decay);
  }
  double shortfall = 2 * (mq_deviance(1, q->load, q->idle) - mq_cbr_stage_cumulant(q->decay));
  q->amplitude = q->idle / (q->decay - q->idle);
  q->deficit = shortfall / (q->decay - q->idle);
}

static queue queue_of(mq_cbr_streams streams, size_t i) {
  double period = streams.most + streams.slack;
  queue q = {.weight = streams.weights[i],
             .load = (streams.most - (double)i) / period,
             .idle = (streams.slack + (double)i) / period,
             .deficit = 1};
  q.log_load = q.load < 0.5 ? log(q.load) : log1p(-q.idle);
  if (q.load >= LIGHT_LOAD) find_pole(&q);
  return q;
}

static void stages_fill(mq_task *task, mq_law *law, int64_t first, size_t count, double *out) {
  const stage_law *s = (stage_law *)law;
  for (size_t k = 0; k < count; k++) out[k] = 0;
  for (const queue *q = s->queues; q < s->queues + s->count; q++) {
    double mass = q->weight * q->idle * exp((double)first * q->log_load);
    for (size_t k = 0; k < count; k++) {
      out[k] += mass;
      mass *= q->load;
    }
  }
  mq_work(task, 4 * (double)count * (double)s->count);
}

static double stages_tail(mq_task *task, mq_law *law, double k) {
  (void)task;
  const stage_law *s = (stage_law *)law;
  double tail = 0;
  for (const queue *q = s->queues; q < s->queues + s->count; q++) {
    tail += q->weight * exp((k + 1) * q->log_load);
  }
  return tail;
}

static const mq_law_kind stage_kind = {
    .mass = mq_law_filled_mass, .tail = stages_tail, .fill = stages_fill};

static double pole_measure(const queue *q, mq_cbr_measure measure, double x) {
  if (measure == MQ_CBR_CDF) return q->deficit - q->amplitude * expm1(-q->decay * x);
  return (measure == MQ_CBR_TAIL ? 1 : q->decay) * q->amplitude * exp(-q->decay * x);
}

static double md1_measure(mq_task *task, mq_cbr_law *wait, mq_cbr_measure measure, double x) {
  if (x < MQ_CBR_SHORT_WAIT) return mq_cbr_short_wait(task, wait->stages, measure, x);
  const stage_law *s = (stage_law *)wait->stages;
  double sum = 0;
  for (const queue *q = s->queues; q < s->queues + s->count; q++) {
    sum += q->weight * pole_measure(q, measure, x);
  }
  mq_work(task, 50 * (double)s->count);
  return sum;
}

static double md1_moment(mq_task *task, mq_cbr_law *wait, int order) {
  (void)task;
  const stage_law *s = (stage_law *)wait->stages;
  long double choices[MQ_MAX_MOMENT + 1] = {0};
  for (const queue *q = s->queues; q < s->queues + s->count; q++) {
    long double term = q->weight;
    for (int j = 1; j <= order; j++) {
      term *= q->load / q->idle;
      choices[j] += term;
    }
  }
  return mq_cbr_moment_of_stages(choices, order);
}

static const mq_cbr_form md1_form = {md1_measure, md1_moment};

mq_law *mq_cbr_md1_wait(mq_task *task, mq_cbr_streams streams) {
  size_t size = sizeof(stage_law) + streams.count * sizeof(queue);
  stage_law *s = mq_law_new(task, size, &stage_kind, "stages", MQ_INTEGER);
  if (!s) return NULL;
  for (; s->count < streams.count && mq_work(task, 1000) == MQ_OK; s->count++) {
    s->queues[s->count] = queue_of(streams, s->count);
  }
  mq_law *wait = mq_cbr_law_new(task, sizeof(mq_cbr_law), &md1_form, &s->law);
  mq_law_release(&s->law);
  return wait;
}
