/* The builders of Markov-modulated processes. */
#include <math.h>

#include "bind/call.h"
#include "bind/law.h"
#include "bind/markov.h"
#include "numeric/kernels.h"

static const double SUM_TOLERANCE = 1e-6;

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

int mq_bind_superpose(lua_State *L) {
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

void mq_open_markov_builders(lua_State *L) {
  static const luaL_Reg functions[] = {{"markov_on_off", core_on_off},
                                       {"markov_modulated", core_modulated},
                                       {"markov_superpose", mq_bind_superpose},
                                       {"is_process", core_is_process},
                                       {NULL, NULL}};
  luaL_setfuncs(L, functions, 0);
}
