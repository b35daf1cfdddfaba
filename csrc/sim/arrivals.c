#include "sim/arrivals.h"

#include <math.h>

/* The controls are sums of a draw's departure from its mean, times something known before the
 * draw, so their expectation is 0 whenever a run stops. The first is the surplus of work. The
 * second, by the square of Lindley's recursion, follows the total wait in the shadow FIFO. */
static void control(mq_arrivals *arrivals, const mq_feed *feed, double gap, double work) {
  arrivals->controls[0] += work - feed->work * (1 + (gap - feed->mean_gap) / feed->mean_cycle);
  arrivals->controls[1] += work * work - feed->work_square;
}

static void control_block(mq_arrivals *arrivals, double time) {
  const mq_plan *plan = arrivals->plan;
  const mq_feed *feed = &plan->poisson;
  for (size_t i = 0; i < MQ_BLOCK; time = arrivals->times[i++]) {
    double gap = arrivals->times[i] - time, before = arrivals->shadow;
    double work = arrivals->lengths[i] + plan->overheads[arrivals->classes[i]];
    double wait = before > gap ? before - gap : 0;
    control(arrivals, feed, gap, work);
    arrivals->controls[1] += 2 * (wait * (work - feed->work) - before * (gap - feed->mean_gap));
    arrivals->shadow = wait + work;
  }
}

void mq_arrivals_refill(mq_arrivals *arrivals) {
  const mq_plan *plan = arrivals->plan;
  const mq_message_table table = plan->poisson.messages;
  const double start = arrivals->times[MQ_BLOCK - 1], mean_gap = plan->poisson.mean_gap;
  mq_random random = arrivals->random;
  double time = start;
  for (size_t i = 0; i < MQ_BLOCK; i++) {
    arrivals->times[i] = time += mean_gap * mq_draw_exponential(&plan->ziggurat, &random);
    arrivals->lengths[i] = mq_draw_length(table, &plan->ziggurat, &random, &arrivals->classes[i]);
  }
  arrivals->random = random;
  arrivals->next = 0;
  if (plan->layout.controlled) control_block(arrivals, start);
}

static void advance_trace(mq_source *source, const mq_trace *trace, double scale) {
  size_t next = source->position + 1 < trace->count ? source->position + 1 : 0;
  double gap = next > 0 ? (double)(trace->nanoseconds[next] - trace->nanoseconds[next - 1])
                        : mq_mean_trace_gap(trace);
  source->first += scale * gap;
  source->length = trace->sizes[next];
  source->position = next;
}

void mq_arrivals_advance(mq_arrivals *arrivals, mq_source *source) {
  const mq_plan *plan = arrivals->plan;
  const mq_access *access = &plan->layout.access[source->class];
  const mq_feed *feed = &plan->feeds[source->class];
  if (access->trace) {
    advance_trace(source, access->trace, feed->mean_gap);
    return;
  }
  double gap = feed->mean_gap * mq_draw_exponential(&plan->ziggurat, &arrivals->random);
  source->first += source->length * access->byte_time + gap;
  source->length =
      mq_draw_length(feed->messages, &plan->ziggurat, &arrivals->random, &source->class);
  source->sent = 0;
  control(arrivals, feed, gap, source->length + plan->overheads[source->class]);
}

/* The bytes that a ready line has surely delivered. A last byte may be a fraction. */
static double promised(const mq_plan *plan, const mq_source *source, double room) {
  if (plan->layout.packet_end != MQ_END_FULL) return floor(source->sent) + 1;
  return ceil(fmin(source->length, source->sent + room));
}

double mq_source_ready(const mq_plan *plan, const mq_source *source, double room) {
  double byte_time = plan->layout.access[source->class].byte_time;
  if (byte_time == 1) return source->first;
  return source->first + fmax(promised(plan, source, room) - 1, 0) * byte_time;
}

double mq_source_reach(const mq_plan *plan, const mq_source *source, double time, double room) {
  double byte_time = plan->layout.access[source->class].byte_time, since = time - source->first;
  if (byte_time == 1) return source->length;
  double last = plan->layout.packet_end == MQ_END_DRAINED ? (since - source->sent) / (byte_time - 1)
                                                          : since / byte_time;
  return fmin(source->length, fmax(floor(last) + 1, promised(plan, source, room)));
}

/* A message in a channel of its own is ready when the trunk could send it without a pause. */
static double ready_whole(const mq_plan *plan, const mq_source *source) {
  double byte_time = plan->layout.access[source->class].byte_time;
  if (byte_time == 1 || source->length <= 1) return source->first;
  return source->first + (ceil(source->length) - 1) * (byte_time - 1);
}

double mq_source_complete(const mq_plan *plan, const mq_source *source) {
  return ready_whole(plan, source) + source->length;
}

static void sift_up(mq_alarm *alarms, size_t hole, mq_alarm alarm) {
  for (; hole > 0 && alarms[(hole - 1) / 2].time > alarm.time; hole = (hole - 1) / 2) {
    alarms[hole] = alarms[(hole - 1) / 2];
  }
  alarms[hole] = alarm;
}

void mq_arrivals_rest(mq_arrivals *arrivals, size_t index, double now) {
  const mq_plan *plan = arrivals->plan;
  const mq_source *source = &arrivals->sources[index];
  double time = mq_shares_channels(plan, source->class)
                    ? fmax(now, mq_source_ready(plan, source, plan->trunk->packets.listed->size))
                    : ready_whole(plan, source);
  sift_up(arrivals->alarms, arrivals->alarm_count++, (mq_alarm){time, index});
}

/* Sinks the hole to a leaf first, which takes no unpredictable branch. */
size_t mq_arrivals_wake(mq_arrivals *arrivals) {
  mq_alarm *alarms = arrivals->alarms;
  size_t source = alarms[0].source, last = --arrivals->alarm_count, hole = 0;
  for (size_t child = 1; child < last; child = 2 * hole + 1) {
    child += alarms[child + 1].time < alarms[child].time;
    alarms[hole] = alarms[child];
    hole = child;
  }
  if (hole < last) sift_up(alarms, hole, alarms[last]);
  return source;
}

void mq_arrivals_shift(mq_arrivals *arrivals, double origin) {
  for (size_t i = 0; i < MQ_BLOCK; i++) arrivals->times[i] -= origin;
  for (size_t i = 0; i < arrivals->plan->source_count; i++) arrivals->sources[i].first -= origin;
  for (size_t i = 0; i < arrivals->alarm_count; i++) arrivals->alarms[i].time -= origin;
}

void mq_arrivals_start(mq_arrivals *arrivals) {
  const mq_plan *plan = arrivals->plan;
  arrivals->times[0] = INFINITY;
  if (plan->poisson.messages.count > 0) mq_arrivals_refill(arrivals);
  for (size_t class = 0, index = 0; class < plan->trunk->class_count; class ++) {
    const mq_trace *trace = plan->layout.access[class].trace;
    for (size_t i = 0; i < plan->source_counts[class]; i++, index++) {
      mq_source *source = &arrivals->sources[index];
      *source = (mq_source){.class = (uint16_t) class};
      if (trace) source->position = mq_random_bits(&arrivals->random) % trace->count;
      mq_arrivals_advance(arrivals, source);
      mq_arrivals_rest(arrivals, index, 0);
    }
  }
}
