/* Markov-modulated processes: their builders and their methods. */
#include "bind/markov.h"

#include <math.h>

#include "bind/call.h"
#include "bind/law.h"
#include "bind/module.h"
#include "bind/object.h"
#include "model/markov/correlation.h"
#include "numeric/kernels.h"

static const double MAX_LAG = 1e12, SUM_TOLERANCE = 1e-6;
static const mq_class process_class;

mq_process **mq_process_slot(lua_State *L) {
  return mq_object_new(L, &process_class, sizeof(mq_process *));
}

mq_process *mq_test_process(lua_State *L, int index) {
  mq_process **slot = mq_object_test(L, index, &process_class);
  return slot ? *slot : NULL;
}

static mq_process *self(lua_State *L, int arguments) {
  return *(mq_process **)mq_self(L, &process_class, arguments);
}

/* Pushes a process that is still to be filled in. */
static mq_process *push_blank(lua_State *L, size_t states) {
  mq_process **slot = mq_process_slot(L);
  mq_call call;
  *slot = mq_process_new(mq_call_begin(&call, L), states);
  mq_call_end(&call);
  return *slot;
}

static int core_on_off(lua_State *L) {
  static const char OWNER[] = "muxq.markov.on_off";
  static const char *const known[] = {"sources", "t01", "t10", NULL};
  mq_check_arguments(L, OWNER, 1);
  mq_options options = mq_check_options(L, 1, OWNER, known);
  double sources = mq_option_number(options, "sources", MQ_COUNT(0, MQ_MAX_STATES - 1));
  double t01 = mq_option_number(options, "t01", MQ_PROBABILITY);
  double t10 = mq_option_number(options, "t10", MQ_PROBABILITY);
  if (t01 + t10 == 0) {
    mq_raise(L, MQ_INVALID,
             "%s: t01 and t10 are both 0, so nothing says which sources are on; make one positive",
             OWNER);
  }
  mq_process **slot = mq_process_slot(L);
  mq_call call;
  mq_process_on_off(mq_call_begin(&call, L), (size_t)sources, t01, t10, slot);
  mq_call_end(&call);
  return 1;
}

static const char MODULATED[] = "muxq.markov.modulated";

static void check_length(lua_State *L, int index, const char *name, size_t states) {
  size_t length = mq_check_list(L, index, MODULATED, name);
  if (length == states) return;
  mq_raise(L, MQ_INVALID, "%s: %s has %zu entries, but it must have one for each of the %zu states",
           MODULATED, name, length, states);
}

/* Reads and pops the list of probabilities on top of the stack. */
static void pop_probabilities(lua_State *L, const char *name, size_t states, double *out) {
  check_length(L, -1, name, states);
  for (size_t s = 0; s < states; s++) {
    lua_rawgeti(L, -1, (int)s + 1);
    out[s] = lua_type(L, -1) == LUA_TNUMBER ? lua_tonumber(L, -1) : NAN;
    if (!(out[s] >= 0 && out[s] <= 1)) {
      const char *entry = lua_pushfstring(L, "%s[%d]", name, (int)s + 1);
      mq_check_number(L, -2, MODULATED, entry, MQ_PROBABILITY);
    }
    lua_pop(L, 1);
  }
  lua_pop(L, 1);
  double total = mq_sum(out, states);
  if (fabs(total - 1) > SUM_TOLERANCE) {
    mq_raise(L, MQ_INVALID, "%s: %s sums to %.9g, but it must sum to 1", MODULATED, name, total);
  }
  mq_scale(out, 1 / total, states);
}

static size_t push_transitions(mq_options options) {
  mq_option_push(options, "transitions");
  size_t states = mq_check_list(options.L, -1, MODULATED, "transitions");
  if (states == 0) mq_refuse(options.L, -1, MODULATED, "transitions", "a list of at least one row");
  if (states <= MQ_MAX_STATES) return states;
  mq_raise(options.L, MQ_LIMIT, "%s: transitions has %zu rows, but the limit is %d states",
           MODULATED, states, MQ_MAX_STATES);
}

static void read_states(lua_State *L, int transitions, int arrivals, mq_process *process) {
  char name[32];
  for (size_t s = 0; s < process->states; s++) {
    mq_format(name, sizeof name, "transitions[%zu]", s + 1);
    lua_rawgeti(L, transitions, (int)s + 1);
    pop_probabilities(L, name, process->states, process->transitions + s * process->states);
    mq_format(name, sizeof name, "arrivals[%zu]", s + 1);
    lua_rawgeti(L, arrivals, (int)s + 1);
    process->arrivals[s] = mq_law_retain(mq_check_count_law(L, -1, MODULATED, name));
    lua_pop(L, 1);
  }
}

/* Without `initial` the chain starts everywhere, which finds every closed class. */
static bool read_initial(mq_options options, mq_process *process) {
  for (size_t s = 0; s < process->states; s++) process->stationary[s] = 1 / (double)process->states;
  if (!mq_option_given(options, "initial")) return false;
  mq_option_push(options, "initial");
  pop_probabilities(options.L, "initial", process->states, process->stationary);
  return true;
}

static int core_modulated(lua_State *L) {
  static const char *const known[] = {"transitions", "arrivals", "initial", NULL};
  mq_check_arguments(L, MODULATED, 1);
  mq_options options = mq_check_options(L, 1, MODULATED, known);
  lua_settop(L, 1);
  size_t states = push_transitions(options);
  mq_option_push(options, "arrivals");
  check_length(L, 3, "arrivals", states);
  mq_process *process = push_blank(L, states);
  read_states(L, 2, 3, process);
  bool started = read_initial(options, process);
  mq_call call;
  mq_task *task = mq_call_begin(&call, L);
  if (mq_process_settle(task, process) == MQ_OK) mq_process_finish(task, process);
  mq_call_end(&call);
  if (started || process->classes == 1) return 1;
  mq_raise(L, MQ_INVALID,
           "%s: transitions has %zu closed classes, so the long run depends on the start; give "
           "initial, the probability of each first state",
           MODULATED, process->classes);
}

static const char SUPERPOSE[] = "muxq.markov.superpose";

/* Replaces a law by the process of one state. */
static mq_process *check_operand(lua_State *L, int index) {
  mq_process *process = mq_test_process(L, index);
  if (process) return process;
  char name[32];
  mq_format(name, sizeof name, "argument %d", index);
  if (!mq_test_law(L, index)) mq_refuse(L, index, SUPERPOSE, name, "a process or a distribution");
  mq_law *law = mq_check_count_law(L, index, SUPERPOSE, name);
  process = push_blank(L, 1);
  process->arrivals[0] = mq_law_retain(law);
  process->transitions[0] = process->stationary[0] = 1;
  lua_replace(L, index);
  mq_call call;
  mq_process_finish(mq_call_begin(&call, L), process);
  mq_call_end(&call);
  return process;
}

static int core_superpose(lua_State *L) {
  int count = lua_gettop(L);
  double states = (double)check_operand(L, 1)->states;
  for (int i = 2; i <= count; i++) states *= (double)check_operand(L, i)->states;
  if (states > MQ_MAX_STATES) {
    mq_raise(L, MQ_LIMIT,
             "%s: the sum has %.15g states, but the limit is %d; count identical sources with "
             "muxq.markov.on_off, or use fewer states",
             SUPERPOSE, states, MQ_MAX_STATES);
  }
  for (int i = 2; i <= count; i++) {
    const mq_process *a = mq_test_process(L, i - 1), *b = mq_test_process(L, i);
    mq_process **slot = mq_process_slot(L);
    mq_call call;
    mq_process_superpose(mq_call_begin(&call, L), a, b, slot);
    mq_call_end(&call);
    lua_replace(L, i);
  }
  return 1;
}

static int core_is_process(lua_State *L) {
  mq_check_arguments(L, "muxq.markov.is_process", 1);
  lua_pushboolean(L, mq_test_process(L, 1) != NULL);
  return 1;
}

static int process_states(lua_State *L) {
  mq_push_whole(L, (double)self(L, 0)->states);
  return 1;
}

static int process_mean(lua_State *L) {
  lua_pushnumber(L, self(L, 0)->mean);
  return 1;
}

typedef double correlation_measure(mq_task *task, const mq_process *process, uint64_t slots);

static int push_measure(lua_State *L, const mq_process *process, correlation_measure *measure,
                        double slots) {
  mq_call call;
  double value = measure(mq_call_begin(&call, L), process, (uint64_t)slots);
  mq_call_end(&call);
  lua_pushnumber(L, value);
  return 1;
}

static int process_variance(lua_State *L) {
  const mq_process *process = self(L, 0);
  mq_call call;
  double variance = mq_process_variance(mq_call_begin(&call, L), process);
  mq_call_end(&call);
  lua_pushnumber(L, variance);
  return 1;
}

static int process_autocorrelation(lua_State *L) {
  const mq_process *process = self(L, 1);
  double lag = mq_check_number(L, 2, "autocorrelation", "the lag", MQ_COUNT(0, MAX_LAG));
  return push_measure(L, process, mq_process_autocorrelation, lag);
}

static int process_index_of_dispersion(lua_State *L) {
  const mq_process *process = self(L, 1);
  double slots = lua_isnoneornil(L, 2) ? 0
                                       : mq_check_number(L, 2, "index_of_dispersion", "the window",
                                                         MQ_COUNT(1, MAX_LAG));
  return push_measure(L, process, mq_process_dispersion, slots);
}

static int push_list(lua_State *L, const double *values, size_t count) {
  lua_createtable(L, (int)count, 0);
  for (size_t i = 0; i < count; i++) {
    lua_pushnumber(L, values[i]);
    lua_rawseti(L, -2, (int)i + 1);
  }
  return 1;
}

static int process_stationary(lua_State *L) {
  const mq_process *process = self(L, 0);
  return push_list(L, process->stationary, process->states);
}

static int process_transitions(lua_State *L) {
  const mq_process *process = self(L, 0);
  lua_createtable(L, (int)process->states, 0);
  for (size_t s = 0; s < process->states; s++) {
    push_list(L, process->transitions + s * process->states, process->states);
    lua_rawseti(L, -2, (int)s + 1);
  }
  return 1;
}

static int process_arrivals(lua_State *L) {
  const mq_process *process = self(L, 0);
  lua_createtable(L, (int)process->states, 0);
  for (size_t s = 0; s < process->states; s++) {
    mq_law **slot = mq_law_slot(L);
    *slot = mq_law_retain(process->arrivals[s]);
    lua_rawseti(L, -2, (int)s + 1);
  }
  return 1;
}

static int process_marginal(lua_State *L) {
  const mq_process *process = self(L, 0);
  mq_law **slot = mq_law_slot(L);
  mq_call call;
  *slot = mq_process_marginal(mq_call_begin(&call, L), process);
  mq_call_end(&call);
  return 1;
}

static int process_grain(lua_State *L) {
  const mq_process *process = self(L, 0);
  if (process->slot_seconds == 0) {
    lua_pushnil(L);
    return 1;
  }
  mq_push_whole(L, process->unit_bytes);
  lua_pushnumber(L, process->slot_seconds);
  return 2;
}

static int process_tostring(lua_State *L) {
  const mq_process *process = self(L, 0);
  mq_push_format(L, "Markov-modulated process: %zu state%s, mean %.6g a slot", process->states,
                 process->states == 1 ? "" : "s", process->mean);
  return 1;
}

static void destroy_process(void *payload) { mq_process_release(*(mq_process **)payload); }

static const luaL_Reg methods[] = {{"states", process_states},
                                   {"mean", process_mean},
                                   {"variance", process_variance},
                                   {"autocorrelation", process_autocorrelation},
                                   {"index_of_dispersion", process_index_of_dispersion},
                                   {"stationary", process_stationary},
                                   {"transitions", process_transitions},
                                   {"arrivals", process_arrivals},
                                   {"marginal", process_marginal},
                                   {"grain", process_grain},
                                   {NULL, NULL}};
static const luaL_Reg metamethods[] = {
    {"__tostring", process_tostring}, {"__add", core_superpose}, {NULL, NULL}};
static const mq_class process_class = {"muxq.Process", methods, metamethods, destroy_process};

void mq_open_markov(lua_State *L) {
  static const luaL_Reg functions[] = {{"markov_on_off", core_on_off},
                                       {"markov_modulated", core_modulated},
                                       {"markov_superpose", core_superpose},
                                       {"is_process", core_is_process},
                                       {NULL, NULL}};
  mq_class_register(L, &process_class);
  luaL_setfuncs(L, functions, 0);
  mq_open_markov_queue(L);
  mq_open_markov_fit(L);
}
