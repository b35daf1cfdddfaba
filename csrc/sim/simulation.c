#include "sim/simulation.h"

#include <math.h>

#include "sim/measures.h"

enum { MAX_TALLIES = 8192 };
static const double MOST_PACKETS = 1e13, PROGRESS_SECONDS = 0.1;

/* An overloaded class's mean delay at least doubles between the two checkpoints of a leg. */
static const double UNSETTLED_GROWTH = 1.35;

typedef struct {
  mq_effort effort;
  double before, leg; /* messages of one run */
  double reported, report_time;
} watcher;

static mq_status watch(mq_task *task, void *context, double leg_done) {
  watcher *state = context;
  MQ_TRY(mq_work(task, 1e6));
  if (!state->effort.progress || mq_now() < state->report_time) return MQ_OK;
  double done = (state->before + leg_done * state->leg) / (state->before + state->leg);
  state->reported = fmax(state->reported, fmin(done, 0.999));
  MQ_TRY(state->effort.progress(task, state->effort.context, state->reported));
  state->report_time = mq_now() + PROGRESS_SECONDS;
  return MQ_OK;
}

static mq_status check_size(mq_task *task, const mq_simulation *simulation, double messages) {
  const mq_trunk *trunk = &simulation->trunk;
  double packets = 0;
  for (const mq_trunk_class *class = trunk->classes; class < trunk->classes + trunk->class_count;
       class ++) {
    packets += class->share * mq_pass_count(trunk->packets, class->mean);
  }
  packets *= messages * (double)simulation->run_count;
  if (packets > MOST_PACKETS) {
    return mq_fail(task, MQ_LIMIT,
                   "the runs would send about %.2g packets, but the limit is %g; lower messages",
                   packets, MOST_PACKETS);
  }
  if (simulation->run_count * trunk->class_count <= MAX_TALLIES) return MQ_OK;
  return mq_fail(task, MQ_LIMIT, "runs times classes is %zu, but the limit is %d; lower runs",
                 simulation->run_count * trunk->class_count, MAX_TALLIES);
}

static mq_status create_runs(mq_task *task, mq_simulation *simulation, uint64_t seed) {
  mq_trunk *trunk = &simulation->trunk;
  simulation->runs = mq_alloc(task, &trunk->pool, simulation->run_count, sizeof(mq_run));
  if (!simulation->runs) return mq_failure(task);
  for (size_t i = 0; i < simulation->run_count; i++) {
    simulation->runs[i].random = mq_random_new(seed, i);
    simulation->runs[i].tallies =
        mq_alloc(task, &trunk->pool, trunk->class_count, sizeof(mq_tally));
    MQ_TRY(mq_work(task, (double)(trunk->class_count * sizeof(mq_tally))));
  }
  return MQ_OK;
}

static mq_status check_runs(mq_task *task, const mq_simulation *simulation) {
  for (size_t i = 0; i < simulation->run_count; i++) {
    if (simulation->runs[i].end == MQ_OUT_OF_MEMORY) {
      return mq_fail(task, MQ_LIMIT, "not enough memory for a run; use fewer threads or lines");
    }
    if (simulation->runs[i].end == MQ_FRAME_TOO_FULL) {
      return mq_fail(task, MQ_LIMIT,
                     "over %d messages end in one packet or frame; lower packet or frame_limit",
                     MQ_MAX_WAITING);
    }
  }
  return MQ_OK;
}

/* Lines are served in turn, so one whose backlog fits a packet keeps up however long the round. */
static bool keeps_up(const mq_plan *plan, size_t index, double delay) {
  const mq_trunk_class *class = &plan->trunk->classes[index];
  if (!mq_shares_channels(plan, index) || !mq_trunk_favours(plan->trunk, class->longest))
    return false;
  return delay / plan->feeds[index].mean_cycle * class->mean < plan->trunk->packets.listed->size;
}

/* A class has not settled if a quarter of the runs never emptied, and its delay in them grew. */
static mq_verdict judge(const mq_simulation *simulation, const mq_plan *plan, size_t class) {
  if (plan->surely_unbounded[class]) return MQ_UNBOUNDED;
  mq_delays early = {0, 0}, late = {0, 0};
  size_t cut_short = 0;
  for (size_t i = 0; i < simulation->run_count; i++) {
    if (simulation->runs[i].end != MQ_CUT_SHORT) continue;
    const mq_tally *tally = &simulation->runs[i].tallies[class];
    early = (mq_delays){early.total + tally->early.total, early.count + tally->early.count};
    late = (mq_delays){late.total + tally->late.total, late.count + tally->late.count};
    cut_short++;
  }
  bool grew = late.total * early.count > UNSETTLED_GROWTH * early.total * late.count;
  if (4 * cut_short < simulation->run_count || !grew) return MQ_SETTLED;
  bool bounded = plan->surely_stable || keeps_up(plan, class, late.total / late.count);
  return bounded ? MQ_DRIFTING : MQ_UNBOUNDED;
}

static mq_status run_leg(mq_task *task, mq_simulation *simulation, const mq_plan *plan,
                         watcher *state) {
  mq_shift shift = {.plan = plan,
                    .runs = simulation->runs,
                    .run_count = simulation->run_count,
                    .threads = state->effort.threads,
                    .target = (uint64_t)state->leg,
                    .watch = watch,
                    .context = state};
  MQ_TRY(mq_crew_work(task, &shift));
  MQ_TRY(check_runs(task, simulation));
  for (size_t i = 0; i < simulation->trunk.class_count; i++) {
    simulation->verdicts[i] = judge(simulation, plan, i);
  }
  state->before += state->leg;
  return MQ_OK;
}

/* How many times longer the runs must be for a class's mean delay to reach the precision. */
static double shortfall(const mq_simulation *simulation, size_t class, const watcher *state) {
  const double fewest_messages = 100, blind_growth = 4;
  if (simulation->trunk.classes[class].rate == 0) return 0;
  if (simulation->verdicts[class] == MQ_UNBOUNDED) return 0;
  if (simulation->verdicts[class] == MQ_DRIFTING) return blind_growth;
  if (mq_finished_messages(simulation, class) < fewest_messages) {
    double due = simulation->trunk.classes[class].share * state->before;
    return fmax(blind_growth, fewest_messages / (due * (double)simulation->run_count));
  }
  mq_estimate mean = mq_estimate_mean_delay(simulation, class, simulation->controlled);
  double width = mq_half_width(mean, simulation->confidence);
  return width > 0 ? pow(width / (state->effort.precision * mean.value), 2) : 0;
}

/* Sets the length of the next leg, which is 0 once every class is precise enough. */
static mq_status plan_next_leg(mq_task *task, const mq_simulation *simulation, watcher *state) {
  const mq_effort *effort = &state->effort;
  double growth = 0, room = effort->most_messages - state->before;
  for (size_t i = 0; effort->precision > 0 && i < simulation->trunk.class_count; i++) {
    growth = fmax(growth, shortfall(simulation, i, state));
  }
  state->leg = growth > 1 ? fmin(room, ceil(state->before * (fmin(1.25 * growth, 16) - 1))) : 0;
  if (growth <= 1 || (room > 0 && growth * state->before < 10 * effort->most_messages))
    return MQ_OK;
  return mq_fail(task, MQ_INACCURATE,
                 "a precision of %g needs about %.2g messages a run, but max_messages is %g; raise "
                 "either, or use more runs",
                 effort->precision, growth * state->before, effort->most_messages);
}

mq_status mq_simulate(mq_task *task, mq_simulation *simulation, mq_layout layout,
                      mq_effort effort) {
  MQ_TRY(check_size(task, simulation, effort.messages));
  layout.controlled = simulation->controlled;
  const mq_plan *plan = mq_plan_new(task, &simulation->trunk, layout);
  if (!plan) return mq_failure(task);
  MQ_TRY(create_runs(task, simulation, effort.seed));
  watcher state = {.effort = effort, .leg = effort.messages};
  MQ_TRY(watch(task, &state, 0));
  while (state.leg > 0) {
    MQ_TRY(run_leg(task, simulation, plan, &state));
    MQ_TRY(plan_next_leg(task, simulation, &state));
  }
  return effort.progress ? effort.progress(task, effort.context, 1) : MQ_OK;
}
