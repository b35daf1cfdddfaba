/* The methods of a Markov-modulated process. */
#include "bind/markov.h"

#include <math.h>

#include "bind/call.h"
#include "bind/law.h"
#include "bind/module.h"
#include "bind/object.h"
#include "model/markov/correlation.h"

static const double MAX_LAG = 1e12;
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

static int process_states(lua_State *L) {
  mq_push_whole(L, (double)self(L, 0)->states);
  return 1;
}

static int process_mean(lua_State *L) { return mq_return_number(L, self(L, 0)->mean); }

typedef double correlation_measure(mq_task *task, const mq_process *process, uint64_t slots);

static int push_measure(lua_State *L, const mq_process *process, correlation_measure *measure,
                        double slots) {
  mq_call call;
  double value = measure(mq_call_begin(&call, L), process, (uint64_t)slots);
  mq_call_end(&call);
  return mq_return_number(L, value);
}

static int process_variance(lua_State *L) {
  const mq_process *process = self(L, 0);
  mq_call call;
  double variance = mq_process_variance(mq_call_begin(&call, L), process);
  mq_call_end(&call);
  return mq_return_number(L, variance);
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
    {"__tostring", process_tostring}, {"__add", mq_bind_superpose}, {NULL, NULL}};
static const mq_class process_class = {"muxq.Process", methods, metamethods, destroy_process};

void mq_open_markov(lua_State *L) {
  mq_class_register(L, &process_class);
  mq_open_markov_builders(L);
  mq_open_markov_queue(L);
  mq_open_markov_fit(L);
}
