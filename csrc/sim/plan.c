#include "sim/plan.h"

#include <math.h>

/* Messages a byte time. The clock could not span the gaps of a rarer class. */
static const double LEAST_RATE = 1e-30;

static bool sends(const mq_trunk_class *class) { return class->rate >= LEAST_RATE; }

static mq_status build_feed(mq_task *task, const mq_trunk *trunk, const double *shares,
                            mq_feed *feed) {
  for (size_t i = 0; i < trunk->class_count; i++) {
    const mq_trunk_class *class = &trunk->classes[i];
    double square = class->square + class->overhead * (2 * class->mean + class->overhead);
    feed->work += shares[i] * (class->mean + class->overhead);
    feed->work_square += shares[i] * square;
  }
  return mq_message_table_build(task, trunk, shares, &feed->messages);
}

static mq_status plan_poisson(mq_task *task, mq_plan *plan) {
  const mq_trunk *trunk = plan->trunk;
  double shares[MQ_MAX_CLASSES] = {0}, rate = 0;
  for (size_t i = 0; i < trunk->class_count; i++) {
    if (sends(&trunk->classes[i]) && plan->source_counts[i] == 0) {
      rate += shares[i] = trunk->classes[i].rate;
    }
  }
  if (rate == 0 && plan->source_count > 0) return MQ_OK;
  if (rate == 0) {
    return mq_fail(task, MQ_INVALID, "the load is %g, so nothing would arrive; raise it",
                   trunk->nominal_load);
  }
  for (size_t i = 0; i < trunk->class_count; i++) shares[i] /= rate;
  plan->poisson.mean_gap = plan->poisson.mean_cycle = 1 / rate;
  return build_feed(task, trunk, shares, &plan->poisson);
}

static mq_status plan_lines(mq_task *task, mq_plan *plan, size_t index) {
  const mq_trunk_class *class = &plan->trunk->classes[index];
  const mq_access *access = &plan->layout.access[index];
  mq_feed *feed = &plan->feeds[index];
  double sending = class->mean * access->byte_time, shares[MQ_MAX_CLASSES] = {0};
  feed->mean_cycle = (double)access->lines / class->rate;
  feed->mean_gap = feed->mean_cycle - sending;
  if (!(feed->mean_gap > 0)) {
    return mq_fail(task, MQ_INVALID,
                   "class %zu needs %.6g times what its %zu lines can carry; raise lines or "
                   "line_speed",
                   index + 1, sending / feed->mean_cycle, access->lines);
  }
  shares[index] = 1;
  plan->source_counts[index] = access->lines;
  return build_feed(task, plan->trunk, shares, feed);
}

static mq_status plan_sources(mq_task *task, mq_plan *plan) {
  for (size_t i = 0; i < plan->trunk->class_count; i++) {
    const mq_trunk_class *class = &plan->trunk->classes[i];
    const mq_access *access = &plan->layout.access[i];
    plan->overheads[i] = class->overhead;
    if (access->lines > 0 && sends(class)) MQ_TRY(plan_lines(task, plan, i));
    if (access->trace && sends(class)) {
      plan->feeds[i].mean_gap = 1 / (class->rate * mq_mean_trace_gap(access->trace));
      plan->source_counts[i] = 1;
    }
    plan->source_count += plan->source_counts[i];
  }
  if (plan->source_count <= MQ_MAX_LINES) return MQ_OK;
  return mq_fail(task, MQ_LIMIT, "the classes have %zu lines in all, but the limit is %d",
                 plan->source_count, MQ_MAX_LINES);
}

/* The least that packets and frames can add to a byte, as factors. */
static void least_expansion(const mq_plan *plan, double *by_packets, double *by_frames) {
  const mq_layout *layout = &plan->layout;
  double longest = 0;
  *by_packets = INFINITY;
  for (size_t i = 0; i < plan->trunk->packets.count; i++) {
    const mq_packet *packet = &plan->trunk->packets.listed[i];
    *by_packets = fmin(*by_packets, 1 + packet->overhead / packet->size);
    longest = fmax(longest, packet->size + packet->overhead);
  }
  longest += fmax(layout->frame_limit, layout->priority_frame_limit);
  *by_frames = 1 + layout->frame_overhead / longest;
}

/* What the loads alone prove; the runs must tell the rest. Messages in their own channels crowd
 * out a line, but lines share the trunk fairly, so of those only the busiest is sure to overflow.
 */
static void judge_loads(mq_plan *plan) {
  const mq_trunk *trunk = plan->trunk;
  double by_packets, by_frames, separate = 0, first = 0, lined = 0, most = 0;
  size_t busiest = 0;
  least_expansion(plan, &by_packets, &by_frames);
  for (size_t i = 0; i < trunk->class_count; i++) {
    const mq_trunk_class *class = &trunk->classes[i];
    double data = class->rate * class->mean, lines = (double)plan->layout.access[i].lines;
    if (!mq_shares_channels(plan, i)) {
      separate += by_frames * (data + class->rate * class->overhead);
      first += by_frames * class->rate * class->first_work;
      continue;
    }
    lined += by_frames * by_packets * data;
    if (data / lines > most) busiest = i;
    most = fmax(most, data / lines);
  }
  for (size_t i = 0; i < trunk->class_count; i++) {
    bool favoured =
        !mq_shares_channels(plan, i) && mq_trunk_favours(trunk, trunk->classes[i].longest);
    plan->surely_unbounded[i] = mq_saturates(favoured ? first : separate);
  }
  if (lined > 0 && mq_saturates(separate + lined)) plan->surely_unbounded[busiest] = true;
  plan->surely_stable = lined == 0 && plan->layout.frame_overhead == 0 && !mq_saturates(separate);
}

mq_plan *mq_plan_new(mq_task *task, const mq_trunk *trunk, mq_layout layout) {
  mq_plan *plan = mq_alloc(task, &task->scratch, 1, sizeof *plan);
  if (!plan) return NULL;
  plan->trunk = trunk;
  plan->layout = layout;
  mq_ziggurat_build(&plan->ziggurat);
  judge_loads(plan);
  return plan_sources(task, plan) == MQ_OK && plan_poisson(task, plan) == MQ_OK ? plan : NULL;
}
