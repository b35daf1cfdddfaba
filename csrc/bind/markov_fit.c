/* Fitting a process to a trace, and the link that rests on the fit. */
#include <math.h>

#include "bind/call.h"
#include "bind/law.h"
#include "bind/markov.h"
#include "bind/object.h"
#include "bind/trace.h"
#include "model/markov/fit.h"
#include "model/markov/link.h"

static const char OWNER[] = "muxq.markov.fit";
static const double MAX_SCALE = 1e9, PACKETS_A_SLOT = 4;

static double number_in_list(lua_State *L, const char *list, size_t index, mq_range range) {
  lua_rawgeti(L, -1, (int)index + 1);
  double value = lua_type(L, -1) == LUA_TNUMBER ? lua_tonumber(L, -1) : NAN;
  if (!(value >= range.low && value <= range.limit)) {
    const char *name = lua_pushfstring(L, "%s[%d]", list, (int)index + 1);
    mq_check_number(L, -2, OWNER, name, range);
  }
  lua_pop(L, 1);
  return value;
}

static mq_fit_options read_fit_options(mq_options options) {
  lua_State *L = options.L;
  mq_fit_options fit = MQ_DEFAULT_FIT;
  fit.states = (size_t)mq_option_number_or(options, "states", MQ_COUNT(1, MQ_MAX_STATES),
                                           (double)fit.states);
  if (mq_option_push(options, "scales") == LUA_TNIL) return fit;
  fit.scales.count = mq_check_list(L, -1, OWNER, "scales");
  if (fit.scales.count == 0 || fit.scales.count > MQ_MAX_SCALES) {
    mq_raise(L, fit.scales.count == 0 ? MQ_INVALID : MQ_LIMIT,
             "%s: scales has %zu entries, but it must have from 1 to %d", OWNER, fit.scales.count,
             MQ_MAX_SCALES);
  }
  mq_range range = {.low = 1, .high = INFINITY, .limit = MAX_SCALE};
  for (size_t k = 0; k < fit.scales.count; k++) {
    fit.scales.slots[k] = number_in_list(L, "scales", k, range);
  }
  return fit;
}

/* The numbers lie in a userdata that this pushes. */
static const double *read_counts(mq_options options, size_t *slots) {
  lua_State *L = options.L;
  if (mq_option_given(options, "trace") || mq_option_given(options, "slot") ||
      mq_option_given(options, "unit")) {
    mq_raise(L, MQ_INVALID,
             "%s: counts are in slots and units already; leave out trace, slot and unit", OWNER);
  }
  mq_option_push(options, "counts");
  *slots = mq_check_list(L, -1, OWNER, "counts");
  if (*slots == 0) mq_refuse(L, -1, OWNER, "counts", "a list of at least one number");
  double *counts = lua_newuserdata(L, *slots * sizeof(double));
  lua_insert(L, -2);
  mq_range range = {.low = 0, .high = INFINITY, .limit = MQ_MAX_VALUE};
  for (size_t i = 0; i < *slots; i++) counts[i] = number_in_list(L, "counts", i, range);
  lua_pop(L, 1);
  return counts;
}

static int fit_counts(mq_options options, const mq_fit_options *fit) {
  size_t slots;
  const double *counts = read_counts(options, &slots);
  mq_process **process = mq_process_slot(options.L);
  mq_call call;
  mq_task *task = mq_call_begin(&call, options.L);
  mq_series series;
  uint16_t *states;
  if (mq_series_of_counts(task, counts, slots, &series) == MQ_OK) {
    mq_fit(task, &series, fit, process, &states);
  }
  mq_call_end(&call);
  return 1;
}

static const mq_trace *read_trace(mq_options options) {
  mq_option_push(options, "trace");
  const mq_trace *trace = mq_check_trace(options.L, -1, options.owner, "trace");
  if (mq_trace_duration(trace) > 0) return trace;
  mq_raise(options.L, MQ_INVALID,
           "%s: trace lasts no time, but a model needs packets at two different times",
           options.owner);
}

static int fit_trace(mq_options options, const mq_fit_options *fit) {
  const mq_trace *trace = read_trace(options);
  double packets = (double)trace->count, mean_gap = mq_trace_duration(trace) / (packets - 1);
  double mean_size = fmax(1, round((double)trace->bytes / packets));
  double slot = mq_option_number_or(options, "slot", MQ_POSITIVE, PACKETS_A_SLOT * mean_gap);
  double unit = mq_option_number_or(options, "unit", MQ_POSITIVE, mean_size);
  mq_process **process = mq_process_slot(options.L);
  mq_call call;
  mq_task *task = mq_call_begin(&call, options.L);
  mq_series series;
  uint16_t *states;
  if (mq_series_of_trace(task, trace, slot, unit, INFINITY, &series) == MQ_OK &&
      mq_fit(task, &series, fit, process, &states) == MQ_OK) {
    (*process)->unit_bytes = unit;
    (*process)->slot_seconds = slot;
  }
  mq_call_end(&call);
  return 1;
}

static int core_fit(lua_State *L) {
  static const char *const known[] = {"trace", "slot", "unit", "counts", "states", "scales", NULL};
  mq_check_arguments(L, OWNER, 1);
  mq_options options = mq_check_options(L, 1, OWNER, known);
  mq_fit_options fit = read_fit_options(options);
  return mq_option_given(options, "counts") ? fit_counts(options, &fit) : fit_trace(options, &fit);
}

static void set_number(lua_State *L, const char *name, double value) {
  lua_pushnumber(L, value);
  lua_setfield(L, -2, name);
}

/* Returns a table of the answers. */
static int core_link(lua_State *L) {
  static const char *const known[] = {"trace", "rate", "buffer", NULL};
  mq_options options = mq_check_options(L, 1, "muxq.link", known);
  mq_link link = {.rate = mq_option_number(options, "rate", MQ_POSITIVE),
                  .buffer =
                      mq_option_number_or(options, "buffer", MQ_COUNT(0, MQ_MAX_VALUE), INFINITY),
                  .trace = read_trace(options)};
  mq_law **delay = mq_law_slot(L);
  mq_call call;
  mq_link_solve(mq_call_begin(&call, L), &link);
  *delay = link.batch_delay;
  mq_call_end(&call);
  lua_newtable(L);
  set_number(L, "loss", link.loss);
  set_number(L, "batch_loss", link.batch_loss);
  set_number(L, "error", link.error);
  set_number(L, "unit", link.unit_bytes);
  set_number(L, "slot", link.slot_seconds);
  if (!*delay) return 1;
  lua_insert(L, -2);
  lua_setfield(L, -2, "batch_delay");
  return 1;
}

void mq_open_markov_fit(lua_State *L) {
  static const luaL_Reg functions[] = {
      {"markov_fit", core_fit}, {"markov_link", core_link}, {NULL, NULL}};
  luaL_setfuncs(L, functions, 0);
}
