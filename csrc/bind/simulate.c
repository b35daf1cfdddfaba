/* muxq.simulate.trunk */
#include <math.h>
#include <unistd.h>

#include "bind/call.h"
#include "bind/law.h"
#include "bind/module.h"
#include "bind/simulation.h"
#include "bind/trace.h"
#include "bind/trunk_options.h"

static const char OWNER[] = "muxq.simulate.trunk";
static const double MAX_MESSAGES = 1e11, SLOWEST_LINE = 1e-9;

static void refuse_unless(mq_options options, const char *name, bool applies, const char *reason) {
  if (applies || !mq_option_given(options, name)) return;
  mq_raise(options.L, MQ_INVALID, "%s: %s %s", options.owner, name, reason);
}

static void read_trace(mq_options options, mq_trunk_class *class, mq_access *access) {
  lua_State *L = options.L;
  refuse_unless(options, "length", false, "comes from the trace; leave it out");
  refuse_unless(options, "lines", false, "cannot be fed by a trace; leave one of the two out");
  mq_option_push(options, "trace");
  const mq_trace *trace = access->trace = mq_check_trace(L, -1, options.owner, "trace");
  if (mq_trace_duration(trace) == 0) {
    mq_raise(L, MQ_INVALID, "%s: trace lasts no time; give it packets at different times",
             options.owner);
  }
  class->rate = mq_option_number_or(options, "rate", MQ_RATE, 1e9 / mq_mean_trace_gap(trace));
  mq_law **sizes = mq_law_slot(L);
  mq_call call;
  class->length = *sizes = mq_trace_sizes(mq_call_begin(&call, L), trace);
  mq_call_end(&call);
}

static void read_class(mq_options options, mq_trunk *trunk, size_t class, void *accesses) {
  mq_access *access = (mq_access *)accesses + class;
  double speed = 8 * trunk->byte_rate;
  mq_range no_faster = {.low = SLOWEST_LINE * speed, .high = speed};
  *access =
      (mq_access){0, speed / mq_option_number_or(options, "line_speed", no_faster, speed), NULL};
  access->lines = (size_t)mq_option_number_or(options, "lines", MQ_COUNT(1, MQ_MAX_LINES), 0);
  refuse_unless(options, "line_speed", access->lines > 0, "needs lines; say how many there are");
  if (mq_option_given(options, "trace")) {
    read_trace(options, &trunk->classes[class], access);
  } else {
    mq_read_traffic(options, trunk, class, NULL);
  }
}

static double frame_option(mq_options options, const char *name, mq_framing framing,
                           double fallback) {
  refuse_unless(options, name, framing != MQ_UNFRAMED, "needs framing; choose 'mixed' or 'sorted'");
  return framing == MQ_UNFRAMED ? 0 : mq_option_number_or(options, name, MQ_BYTES, fallback);
}

static mq_layout read_layout(mq_options options, mq_access *accesses) {
  static const char *const framings[] = {"none", "mixed", "sorted", NULL};
  static const char *const packet_ends[] = {"present", "drained", "full", NULL};
  mq_layout layout = {.access = accesses};
  layout.packet_end = mq_option_choice(options, "packet_end", packet_ends, MQ_END_PRESENT);
  layout.framing = mq_option_choice(options, "framing", framings, MQ_UNFRAMED);
  layout.frame_overhead = frame_option(options, "frame_overhead", layout.framing, 5);
  layout.frame_limit = frame_option(options, "frame_limit", layout.framing, 256);
  double shorter = fmin(layout.frame_limit, layout.framing == MQ_MIXED_FRAMES ? 64 : INFINITY);
  layout.priority_frame_limit =
      frame_option(options, "priority_frame_limit", layout.framing, shorter);
  return layout;
}

static void read_statistics(mq_options options, mq_simulation *simulation) {
  mq_range levels = {.low = 0, .high = 0.999999, .above_low = true};
  simulation->confidence = mq_option_number_or(options, "confidence", levels, 0.9);
  simulation->controlled = mq_option_boolean(options, "control_variates", false);
  double runs = mq_option_number_or(options, "runs", MQ_COUNT(2, MQ_MAX_RUNS), 20);
  refuse_unless(options, "control_variates", !simulation->controlled || runs >= 10,
                "needs at least 10 runs; raise runs");
  simulation->run_count = (size_t)runs;
}

/* The context is the stack index of the user's function. */
static mq_status report_progress(mq_task *task, void *context, double done) {
  mq_call *call = (mq_call *)task;
  lua_State *L = call->L;
  lua_pushvalue(L, *(int *)context);
  lua_pushnumber(L, done);
  MQ_TRY(mq_call_lua(call, 1, 1));
  bool cancels = lua_isboolean(L, -1) && !lua_toboolean(L, -1);
  lua_pop(L, 1);
  if (!cancels) return MQ_OK;
  return mq_fail(task, MQ_LIMIT,
                 "progress returned false at %.0f%%, so the simulation was cancelled", 100 * done);
}

/* Leaves the progress function on the stack, at the index that it stores in *callback. */
static mq_effort read_effort(mq_options options, int *callback) {
  double cores = fmin(fmax((double)sysconf(_SC_NPROCESSORS_ONLN), 1), MQ_MAX_THREADS);
  mq_range fractions = {.low = 0, .high = 1, .above_low = true, .below_high = true};
  mq_effort effort = {.context = callback};
  effort.seed =
      (uint64_t)(int64_t)mq_option_number_or(options, "seed", MQ_COUNT(-INFINITY, 0x1p53), 1);
  effort.threads =
      (size_t)mq_option_number_or(options, "threads", MQ_COUNT(1, MQ_MAX_THREADS), cores);
  effort.messages = mq_option_number_or(options, "messages", MQ_COUNT(1, MAX_MESSAGES), 1e5);
  effort.precision = mq_option_number_or(options, "precision", fractions, 0);
  refuse_unless(options, "max_messages", effort.precision > 0, "needs a precision; give one");
  mq_range longer = MQ_COUNT(effort.messages, MAX_MESSAGES);
  effort.most_messages =
      mq_option_number_or(options, "max_messages", longer, fmax(effort.messages, 1e9));
  int type = mq_option_push(options, "progress");
  if (type != LUA_TNIL && type != LUA_TFUNCTION)
    mq_refuse(options.L, -1, OWNER, "progress", "a function");
  *callback = lua_gettop(options.L);
  if (type == LUA_TFUNCTION) effort.progress = report_progress;
  return effort;
}

static int core_simulate_trunk(lua_State *L) {
  static const char *const known[] = {MQ_TRUNK_OPTIONS,
                                      "framing",
                                      "frame_overhead",
                                      "frame_limit",
                                      "priority_frame_limit",
                                      "packet_end",
                                      "messages",
                                      "runs",
                                      "seed",
                                      "threads",
                                      "confidence",
                                      "precision",
                                      "max_messages",
                                      "control_variates",
                                      "progress",
                                      NULL};
  static const char *const class_options[] = {MQ_TRUNK_CLASS_OPTIONS, "lines", "line_speed",
                                              "trace", NULL};
  mq_check_arguments(L, OWNER, 1);
  mq_options options = mq_check_options(L, 1, OWNER, known);
  mq_simulation *simulation = mq_push_simulation(L);
  int result = lua_gettop(L), callback;
  mq_access accesses[MQ_MAX_CLASSES];
  mq_trunk_reader reader = {mq_discipline_names, class_options, read_class, accesses};
  mq_read_trunk(options, reader, &simulation->trunk);
  read_statistics(options, simulation);
  mq_layout layout = read_layout(options, accesses);
  mq_effort effort = read_effort(options, &callback);
  mq_call call;
  mq_task *task = mq_call_begin(&call, L);
  if (mq_trunk_prepare(task, &simulation->trunk) == MQ_OK)
    mq_simulate(task, simulation, layout, effort);
  mq_call_end(&call);
  lua_settop(L, result);
  return 1;
}

void mq_open_simulate(lua_State *L) {
  mq_register_simulation(L);
  lua_pushcfunction(L, core_simulate_trunk);
  lua_setfield(L, -2, "simulate_trunk");
}
