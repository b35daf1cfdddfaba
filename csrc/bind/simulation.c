#include "bind/simulation.h"

#include <math.h>

#include "bind/object.h"
#include "bind/trunk_options.h"
#include "sim/measures.h"

static const mq_class simulation_class;

static const mq_simulation *self(lua_State *L, int arguments) {
  return mq_self(L, &simulation_class, arguments);
}

static size_t check_class(lua_State *L, const mq_simulation *simulation, const char *owner) {
  return mq_check_trunk_class(L, 2, owner, &simulation->trunk);
}

/* Pushes the estimate and its interval, in `unit`s. The measure lies between 0 and `most`. */
static int push_interval(lua_State *L, const mq_simulation *simulation, mq_estimate estimate,
                         double unit, double most) {
  double width = mq_half_width(estimate, simulation->confidence);
  const double values[] = {estimate.value, estimate.value - width, estimate.value + width};
  for (size_t i = 0; i < 3; i++) lua_pushnumber(L, fmin(fmax(values[i] / unit, 0), most));
  return 3;
}

static int push_thrice(lua_State *L, double value) {
  for (size_t i = 0; i < 3; i++) lua_pushnumber(L, value);
  return 3;
}

/* False if the class's delay is unbounded. Raises if the runs say too little about it. */
static bool can_estimate(lua_State *L, const mq_simulation *simulation, size_t class,
                         const char *owner) {
  if (simulation->verdicts[class] == MQ_UNBOUNDED) return false;
  if (simulation->verdicts[class] == MQ_DRIFTING) {
    mq_raise(L, MQ_INACCURATE,
             "%s: the delay of class %zu is finite, but had not settled; raise messages", owner,
             class + 1);
  }
  if (mq_runs_with_messages(simulation, class) < 2) {
    mq_raise(L, MQ_INACCURATE,
             "%s: class %zu had messages in fewer than two runs; raise messages or its rate", owner,
             class + 1);
  }
  return true;
}

static int simulation_mean_delay(lua_State *L) {
  const mq_simulation *simulation = self(L, 1);
  size_t class = check_class(L, simulation, "mean_delay");
  if (!can_estimate(L, simulation, class, "mean_delay")) return push_thrice(L, INFINITY);
  mq_estimate mean = mq_estimate_mean_delay(simulation, class, simulation->controlled);
  return push_interval(L, simulation, mean, simulation->trunk.byte_rate, INFINITY);
}

static int simulation_delay_quantile(lua_State *L) {
  const char *owner = "delay_quantile";
  const mq_simulation *simulation = self(L, 2);
  size_t class = check_class(L, simulation, owner);
  mq_range inside = {.low = 0, .high = 1, .above_low = true, .below_high = true};
  double p = mq_check_number(L, 3, owner, "p", inside);
  if (!can_estimate(L, simulation, class, owner)) return push_thrice(L, INFINITY);
  double messages = mq_finished_messages(simulation, class);
  if (messages * (1 - p) < 1) {
    mq_raise(L, MQ_INACCURATE, "%s: p is %.15g, but class %zu had %.0f messages; raise messages",
             owner, p, class + 1, messages);
  }
  mq_histogram *pooled = lua_newuserdata(L, sizeof *pooled);
  mq_estimate quantile = mq_estimate_delay_quantile(simulation, class, p, pooled);
  if (!isfinite(quantile.error)) {
    mq_raise(L, MQ_LIMIT, "%s: the delay passes the histogram's 2^42 byte times; lower p", owner);
  }
  return push_interval(L, simulation, quantile, simulation->trunk.byte_rate, INFINITY);
}

static int simulation_variance_reduction(lua_State *L) {
  const mq_simulation *simulation = self(L, 1);
  size_t class = check_class(L, simulation, "variance_reduction");
  if (!can_estimate(L, simulation, class, "variance_reduction")) return mq_return_number(L, 1);
  double plain = mq_estimate_mean_delay(simulation, class, false).error;
  double used = mq_estimate_mean_delay(simulation, class, simulation->controlled).error;
  return mq_return_number(L, plain == used ? 1 : pow(plain / used, 2));
}

static void set_number(lua_State *L, const char *name, double value) {
  lua_pushnumber(L, value);
  lua_setfield(L, -2, name);
}

static int simulation_histogram(lua_State *L) {
  const mq_simulation *simulation = self(L, 1);
  size_t class = check_class(L, simulation, "histogram");
  mq_histogram *pooled = lua_newuserdata(L, sizeof *pooled);
  mq_pool_histograms(simulation, class, pooled);
  lua_newtable(L);
  int bins = 0;
  for (size_t slot = 0; slot < MQ_SLOTS; slot++) {
    if (pooled->counts[slot] == 0) continue;
    lua_createtable(L, 0, 3);
    set_number(L, "low", mq_slot_start(slot) / simulation->trunk.byte_rate);
    set_number(L, "high", mq_slot_start(slot + 1) / simulation->trunk.byte_rate);
    mq_push_whole(L, (double)pooled->counts[slot]);
    lua_setfield(L, -2, "count");
    lua_rawseti(L, -2, ++bins);
  }
  return 1;
}

static int simulation_utilisation(lua_State *L) {
  const mq_simulation *simulation = self(L, 0);
  return push_interval(L, simulation, mq_estimate_utilisation(simulation), 1, 1);
}

static int simulation_frame_overhead(lua_State *L) {
  const mq_simulation *simulation = self(L, 0);
  return push_interval(L, simulation, mq_estimate_frame_overhead(simulation), 1, 1);
}

static size_t count_unsettled(const mq_simulation *simulation) {
  size_t count = 0;
  for (size_t i = 0; i < simulation->trunk.class_count; i++)
    count += simulation->verdicts[i] != MQ_SETTLED;
  return count;
}

static int simulation_settled(lua_State *L) {
  const mq_simulation *simulation = self(L, 1);
  lua_pushboolean(L,
                  lua_isnoneornil(L, 2)
                      ? count_unsettled(simulation) == 0
                      : simulation->verdicts[check_class(L, simulation, "settled")] == MQ_SETTLED);
  return 1;
}

static int simulation_unsettled(lua_State *L) {
  const mq_simulation *simulation = self(L, 0);
  mq_push_trunk_classes(L, &simulation->trunk);
  lua_newtable(L);
  for (int i = 0, count = 0; i < (int)simulation->trunk.class_count; i++) {
    if (simulation->verdicts[i] == MQ_SETTLED) continue;
    lua_rawgeti(L, -2, i + 1);
    lua_rawseti(L, -2, ++count);
  }
  return 1;
}

static int simulation_regenerated(lua_State *L) {
  const mq_simulation *simulation = self(L, 0);
  lua_Integer count = 0;
  for (size_t i = 0; i < simulation->run_count; i++) {
    count += simulation->runs[i].end == MQ_REGENERATED;
  }
  lua_pushinteger(L, count);
  return 1;
}

static double all_messages(const mq_simulation *simulation) {
  double total = 0;
  for (size_t i = 0; i < simulation->trunk.class_count; i++) {
    total += mq_finished_messages(simulation, i);
  }
  return total;
}

static int simulation_messages(lua_State *L) {
  const mq_simulation *simulation = self(L, 1);
  mq_push_whole(L, lua_isnoneornil(L, 2)
                       ? all_messages(simulation)
                       : mq_finished_messages(simulation, check_class(L, simulation, "messages")));
  return 1;
}

static int simulation_runs(lua_State *L) {
  lua_pushinteger(L, (lua_Integer)self(L, 0)->run_count);
  return 1;
}

static int simulation_confidence(lua_State *L) {
  return mq_return_number(L, self(L, 0)->confidence);
}

static int simulation_nominal_load(lua_State *L) {
  return mq_return_number(L, self(L, 0)->trunk.nominal_load);
}

static int simulation_classes(lua_State *L) { return mq_push_trunk_classes(L, &self(L, 0)->trunk); }

static int simulation_tostring(lua_State *L) {
  const mq_simulation *simulation = self(L, 0);
  const mq_trunk *trunk = &simulation->trunk;
  mq_push_format(L,
                 "trunk simulation: %.15g bit/s, %s, nominal load %.6g, %.0f messages in %zu runs, "
                 "%zu of %zu classes settled",
                 8 * trunk->byte_rate, mq_discipline_names[trunk->discipline], trunk->nominal_load,
                 all_messages(simulation), simulation->run_count,
                 trunk->class_count - count_unsettled(simulation), trunk->class_count);
  return 1;
}

static void simulation_destroy(void *payload) {
  mq_pool_clear(&((mq_simulation *)payload)->trunk.pool);
}

static const luaL_Reg methods[] = {
    {"mean_delay", simulation_mean_delay},
    {"delay_quantile", simulation_delay_quantile},
    {"histogram", simulation_histogram},
    {"variance_reduction", simulation_variance_reduction},
    {"utilisation", simulation_utilisation},
    {"frame_overhead", simulation_frame_overhead},
    {"settled", simulation_settled},
    {"unsettled", simulation_unsettled},
    {"regenerated", simulation_regenerated},
    {"messages", simulation_messages},
    {"runs", simulation_runs},
    {"confidence", simulation_confidence},
    {"nominal_load", simulation_nominal_load},
    {"classes", simulation_classes},
    {NULL, NULL},
};

static const luaL_Reg metamethods[] = {{"__tostring", simulation_tostring}, {NULL, NULL}};

static const mq_class simulation_class = {"muxq.TrunkSimulation", methods, metamethods,
                                          simulation_destroy};

void mq_register_simulation(lua_State *L) { mq_class_register(L, &simulation_class); }

mq_simulation *mq_push_simulation(lua_State *L) {
  return mq_object_new(L, &simulation_class, sizeof(mq_simulation));
}
