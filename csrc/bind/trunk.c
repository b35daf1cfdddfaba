/* muxq.trunk */
#include <math.h>

#include "bind/call.h"
#include "bind/module.h"
#include "bind/object.h"
#include "bind/trunk_options.h"
#include "model/trunk/delay.h"

static const mq_class trunk_class;

static mq_trunk_analysis *self(lua_State *L, int arguments) {
  return mq_self(L, &trunk_class, arguments);
}

static double class_time(lua_State *L, mq_trunk_analysis *analysis, size_t class,
                         bool with_overhead) {
  mq_call call;
  double wait = mq_trunk_class_wait(mq_call_begin(&call, L), analysis, class);
  mq_call_end(&call);
  if (with_overhead) wait += analysis->trunk.classes[class].overhead;
  return wait / analysis->trunk.byte_rate;
}

/* Of one class, or without one of all messages. */
static int mean_time(lua_State *L, const char *owner, bool with_overhead) {
  mq_trunk_analysis *analysis = self(L, 1);
  const mq_trunk *trunk = &analysis->trunk;
  if (!lua_isnoneornil(L, 2)) {
    size_t class = mq_check_trunk_class(L, 2, owner, trunk);
    return mq_return_number(L, class_time(L, analysis, class, with_overhead));
  }
  double total = 0;
  for (size_t i = 0; i < trunk->class_count; i++) {
    double share = trunk->classes[i].share;
    if (share > 0) total += share * class_time(L, analysis, i, with_overhead);
  }
  return mq_return_number(L, total);
}

static int trunk_mean_delay(lua_State *L) { return mean_time(L, "mean_delay", true); }

static int trunk_mean_wait(lua_State *L) { return mean_time(L, "mean_wait", false); }

static int trunk_message_delay(lua_State *L) {
  mq_trunk_analysis *analysis = self(L, 1);
  double length = mq_check_number(L, 2, "message_delay", "length", MQ_BYTES);
  mq_call call;
  double wait = mq_trunk_message_wait(mq_call_begin(&call, L), analysis, length);
  mq_call_end(&call);
  const mq_trunk *trunk = &analysis->trunk;
  return mq_return_number(L, (wait + mq_overhead_of(trunk->packets, length)) / trunk->byte_rate);
}

static int trunk_effective_length(lua_State *L) {
  const mq_trunk *trunk = &self(L, 1)->trunk;
  size_t class = mq_check_trunk_class(L, 2, "effective_length", trunk);
  return mq_return_number(L, trunk->classes[class].mean + trunk->classes[class].overhead);
}

static int trunk_rate(lua_State *L) {
  const mq_trunk *trunk = &self(L, 1)->trunk;
  return mq_return_number(L, trunk->classes[mq_check_trunk_class(L, 2, "rate", trunk)].rate *
                                 trunk->byte_rate);
}

static int trunk_classes(lua_State *L) { return mq_push_trunk_classes(L, &self(L, 0)->trunk); }

static int trunk_load(lua_State *L) { return mq_return_number(L, self(L, 0)->trunk.load); }

static int trunk_carried_load(lua_State *L) {
  return mq_return_number(L, fmin(self(L, 0)->trunk.load, 1));
}

static int trunk_nominal_load(lua_State *L) {
  return mq_return_number(L, self(L, 0)->trunk.nominal_load);
}

static int trunk_saturation(lua_State *L) {
  return mq_return_number(L, 1 / self(L, 0)->trunk.expansion);
}

static int trunk_error(lua_State *L) {
  mq_trunk_analysis *analysis = self(L, 0);
  mq_call call;
  double error = mq_trunk_error(mq_call_begin(&call, L), analysis);
  mq_call_end(&call);
  return mq_return_number(L, error);
}

static int trunk_tostring(lua_State *L) {
  const mq_trunk *trunk = &self(L, 0)->trunk;
  mq_push_format(L, "trunk: %.15g bit/s, %s, %zu class%s, load %.6g (nominal %.6g)",
                 8 * trunk->byte_rate, mq_discipline_names[trunk->discipline], trunk->class_count,
                 trunk->class_count == 1 ? "" : "es", trunk->load, trunk->nominal_load);
  return 1;
}

static int core_trunk(lua_State *L) {
  static const char *const known[] = {MQ_TRUNK_OPTIONS, NULL};
  static const char *const class_options[] = {MQ_TRUNK_CLASS_OPTIONS, NULL};
  static const char *const disciplines[] = {"fifo", "round_robin", "priority_round_robin", NULL};
  mq_check_arguments(L, "muxq.trunk", 1);
  mq_options options = mq_check_options(L, 1, "muxq.trunk", known);
  mq_trunk_analysis *analysis = mq_object_new(L, &trunk_class, sizeof *analysis);
  int result = lua_gettop(L);
  mq_trunk_reader reader = {disciplines, class_options, mq_read_traffic, NULL};
  mq_read_trunk(options, reader, &analysis->trunk);
  mq_call call;
  mq_task *task = mq_call_begin(&call, L);
  if (mq_trunk_prepare(task, &analysis->trunk) == MQ_OK) {
    mq_trunk_check_stable(task, &analysis->trunk);
  }
  mq_call_end(&call);
  lua_settop(L, result);
  return 1;
}

static void trunk_destroy(void *payload) {
  mq_pool_clear(&((mq_trunk_analysis *)payload)->trunk.pool);
}

static const luaL_Reg methods[] = {
    {"mean_delay", trunk_mean_delay},
    {"mean_wait", trunk_mean_wait},
    {"message_delay", trunk_message_delay},
    {"effective_length", trunk_effective_length},
    {"rate", trunk_rate},
    {"classes", trunk_classes},
    {"load", trunk_load},
    {"carried_load", trunk_carried_load},
    {"nominal_load", trunk_nominal_load},
    {"saturation", trunk_saturation},
    {"error", trunk_error},
    {NULL, NULL},
};

static const luaL_Reg metamethods[] = {{"__tostring", trunk_tostring}, {NULL, NULL}};

static const mq_class trunk_class = {"muxq.Trunk", methods, metamethods, trunk_destroy};

void mq_open_trunk(lua_State *L) {
  mq_class_register(L, &trunk_class);
  lua_pushcfunction(L, core_trunk);
  lua_setfield(L, -2, "trunk");
}
