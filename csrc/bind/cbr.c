/* muxq.cbr and muxq.cbr_calls, and the two kernels under muxq.streams. */
#include "model/cbr/cbr.h"

#include <float.h>
#include <math.h>

#include "bind/call.h"
#include "bind/law.h"
#include "bind/module.h"
#include "bind/object.h"
#include "dist/algebra.h"

static const double MAX_PERIOD = 1e300;
static const char *const METHODS[] = {"exact", "normal", "asymptotic", "md1", NULL};

/* Either model. The fixed one has as many trunks as sources, and no erlangs. */
typedef struct {
  mq_cbr_calls calls;
  bool varies;
  double load, slack;
  mq_erlang erlang;
  mq_cbr_method method;
  mq_law *wait; /* NULL until it is asked for */
} model;

static const mq_class fixed_class, calls_class;

static model *self(lua_State *L, int arguments) {
  return mq_self(L, mq_object_test(L, 1, &calls_class) ? &calls_class : &fixed_class, arguments);
}

static mq_law *solve(mq_task *task, model *m) {
  if (m->wait) return m->wait;
  m->wait = m->varies ? mq_cbr_calls_wait(task, m->calls, m->method)
                      : mq_cbr_wait(task, m->calls.trunks, m->slack, m->method);
  return m->wait;
}

static int push_shifted_wait(lua_State *L, double shift) {
  model *m = self(L, 0);
  mq_law **slot = mq_law_slot(L);
  mq_call call;
  mq_task *task = mq_call_begin(&call, L);
  if (solve(task, m)) *slot = mq_law_affine(task, m->wait, 1, shift);
  if (*slot && shift > 0) (*slot)->name = "delay";
  mq_call_end(&call);
  return 1;
}

static int model_wait(lua_State *L) { return push_shifted_wait(L, 0); }

static int model_delay(lua_State *L) { return push_shifted_wait(L, 1); }

/* A cell that waits for x finds ceil(x) cells, and needs one more place for itself. */
static int model_buffer_for(lua_State *L) {
  model *m = self(L, 1);
  double eps = mq_check_number(L, 2, "buffer_for", "the probability", MQ_PROBABILITY);
  mq_call call;
  mq_task *task = mq_call_begin(&call, L);
  double wait = solve(task, m) ? mq_law_tail_quantile(task, m->wait, eps) : NAN;
  double found = fmin(ceil(wait), m->calls.trunks - 1);
  if (found >= 1 && m->wait && eps > 0 && mq_law_tail(task, m->wait, found - 1) <= eps) found--;
  mq_call_end(&call);
  mq_push_whole(L, found + 1);
  return 1;
}

static int model_max_buffer(lua_State *L) {
  mq_push_whole(L, self(L, 0)->calls.trunks);
  return 1;
}

static int model_load(lua_State *L) { return mq_return_number(L, self(L, 0)->load); }

static int model_carried_load(lua_State *L) {
  const model *m = self(L, 0);
  return mq_return_number(L, m->varies ? m->erlang.carried / m->calls.period : m->load);
}

static int model_period(lua_State *L) { return mq_return_number(L, self(L, 0)->calls.period); }

/* Rounding grows with the exponent, up to 700, and with the stages, about sqrt(sources). */
static int model_error(lua_State *L) {
  return mq_return_number(L, DBL_EPSILON * (5000 + 10 * sqrt(self(L, 0)->calls.trunks)));
}

static int calls_blocking(lua_State *L) {
  return mq_return_number(L, ((model *)mq_self(L, &calls_class, 0))->erlang.blocking);
}

/* Twice the calls accepted in a period: each upsets one period as it starts, and one as it ends. */
static int calls_error_bound(lua_State *L) {
  const model *m = mq_self(L, &calls_class, 1);
  double holding = mq_check_number(L, 2, "error_bound", "the holding time", MQ_POSITIVE);
  return mq_return_number(L, fmin(1, 2 * m->erlang.carried * m->calls.period / holding));
}

static int model_tostring(lua_State *L) {
  const model *m = self(L, 0);
  if (m->varies) {
    mq_push_format(L, "cbr_calls: %.6g erlangs on %.0f trunks, period %.6g, blocking %.3g, %s",
                   m->calls.erlangs, m->calls.trunks, m->calls.period, m->erlang.blocking,
                   METHODS[m->method]);
  } else {
    mq_push_format(L, "cbr: %.0f sources, period %.6g, load %.6g, %s", m->calls.trunks,
                   m->calls.period, m->load, METHODS[m->method]);
  }
  return 1;
}

static double read_period(mq_options options) {
  mq_range periods = MQ_POSITIVE;
  periods.limit = MAX_PERIOD;
  return mq_option_number(options, "period", periods);
}

static void read_load(mq_options options, model *m) {
  double sources = m->calls.trunks;
  if (mq_option_given(options, "load") == mq_option_given(options, "period")) {
    mq_raise(options.L, MQ_INVALID, "muxq.cbr needs either load or period; give one of the two");
  }
  if (mq_option_given(options, "period")) {
    m->calls.period = read_period(options);
    m->load = sources / m->calls.period;
    m->slack = m->calls.period - sources;
    return;
  }
  m->load = mq_option_number(options, "load", MQ_POSITIVE);
  m->calls.period = sources / m->load;
  m->slack = m->calls.period * (1 - m->load);
  if (m->calls.period > MAX_PERIOD) {
    mq_raise(options.L, MQ_LIMIT, "muxq.cbr: load is %g, but the period may be at most %g cells",
             m->load, MAX_PERIOD);
  }
}

static void require_stable(mq_options options, const model *m, const char *count) {
  if (m->slack > 0 || (m->slack == 0 && m->method != MQ_CBR_MD1)) return;
  mq_raise(options.L, MQ_UNSTABLE,
           "%s: %s is %.0f and the period is %.15g cells, a load of %.15g, but the load must be "
           "%s; use fewer %s or a longer period",
           options.owner, count, m->calls.trunks, m->calls.period,
           m->calls.trunks / m->calls.period,
           m->method == MQ_CBR_MD1 ? "below 1 for method \"md1\"" : "at most 1", count);
}

static int push_model(lua_State *L, const mq_class *class, model m) {
  *(model *)mq_object_new(L, class, sizeof m) = m;
  return 1;
}

static int core_cbr(lua_State *L) {
  static const char *const known[] = {"sources", "load", "period", "method", NULL};
  mq_check_arguments(L, "muxq.cbr", 1);
  mq_options options = mq_check_options(L, 1, "muxq.cbr", known);
  model m = {.method = mq_option_choice(options, "method", METHODS, MQ_CBR_EXACT)};
  m.calls.trunks = mq_option_number(options, "sources", MQ_COUNT(1, MQ_CBR_MAX_SOURCES));
  read_load(options, &m);
  require_stable(options, &m, "sources");
  return push_model(L, &fixed_class, m);
}

static int core_cbr_calls(lua_State *L) {
  static const char *const known[] = {"erlangs", "trunks", "period", "method", NULL};
  mq_check_arguments(L, "muxq.cbr_calls", 1);
  mq_options options = mq_check_options(L, 1, "muxq.cbr_calls", known);
  model m = {.varies = true, .method = mq_option_choice(options, "method", METHODS, MQ_CBR_EXACT)};
  mq_range traffic = MQ_NON_NEGATIVE;
  traffic.limit = MQ_MAX_VALUE;
  m.calls.erlangs = mq_option_number(options, "erlangs", traffic);
  m.calls.trunks = mq_option_number(options, "trunks", MQ_COUNT(1, MQ_CBR_MAX_TRUNKS));
  m.calls.period = read_period(options);
  m.load = m.calls.erlangs / m.calls.period;
  m.slack = m.calls.period - m.calls.trunks;
  require_stable(options, &m, "trunks");
  m.erlang = mq_cbr_erlang(m.calls);
  return push_model(L, &calls_class, m);
}

static int core_cbr_stages(lua_State *L) {
  double others = mq_check_number(L, 1, "muxq.core", "others", MQ_COUNT(0, MQ_CBR_MAX_SOURCES));
  mq_range slacks = {.high = MAX_PERIOD, .above_low = others == 0};
  double slack = mq_check_number(L, 2, "muxq.core", "slack", slacks);
  mq_law **slot = mq_law_slot(L);
  mq_call call;
  *slot = mq_cbr_stages(mq_call_begin(&call, L), others, slack);
  mq_call_end(&call);
  return 1;
}

static int core_cbr_wait(lua_State *L) {
  mq_law *stages = mq_check_count_law(L, 1, "muxq.core", "stages");
  mq_law **slot = mq_law_slot(L);
  mq_call call;
  *slot = mq_cbr_staged_wait(mq_call_begin(&call, L), stages);
  mq_call_end(&call);
  return 1;
}

static void model_destroy(void *m) { mq_law_release(((model *)m)->wait); }

/* The fixed model has all but the first two. */
static const luaL_Reg methods[] = {
    {"blocking", calls_blocking},
    {"error_bound", calls_error_bound},
    {"wait", model_wait},
    {"delay", model_delay},
    {"buffer_for", model_buffer_for},
    {"max_buffer", model_max_buffer},
    {"load", model_load},
    {"carried_load", model_carried_load},
    {"period", model_period},
    {"error", model_error},
    {NULL, NULL},
};

static const luaL_Reg metamethods[] = {{"__tostring", model_tostring}, {NULL, NULL}};

static const mq_class fixed_class = {"muxq.Cbr", methods + 2, metamethods, model_destroy};
static const mq_class calls_class = {"muxq.CbrCalls", methods, metamethods, model_destroy};

void mq_open_cbr(lua_State *L) {
  static const luaL_Reg functions[] = {{"cbr", core_cbr},
                                       {"cbr_calls", core_cbr_calls},
                                       {"cbr_stages", core_cbr_stages},
                                       {"cbr_wait", core_cbr_wait},
                                       {NULL, NULL}};
  luaL_setfuncs(L, functions, 0);
  mq_class_register(L, &fixed_class);
  mq_class_register(L, &calls_class);
}
