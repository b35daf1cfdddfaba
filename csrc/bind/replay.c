/* muxq.replay, and the checks and the handle that muxq.link shares with it. */
#include "model/replay.h"

#include <math.h>

#include "bind/call.h"
#include "bind/law.h"
#include "bind/module.h"
#include "bind/object.h"
#include "bind/trace.h"

#if LUA_VERSION_NUM == 501
#define lua_getuservalue lua_getfenv
#define lua_setuservalue lua_setfenv
#endif

/* Its user value is a list that keeps the trace alive. */
typedef struct {
  mq_replay replay;
  bool counted;
  mq_replay_counts counts;
  mq_law *delay;
} result;

static const mq_class replay_class;

static result *self(lua_State *L, int arguments) {
  result *r = mq_self(L, &replay_class, arguments);
  lua_getuservalue(L, 1);
  lua_rawgeti(L, -1, 1);
  r->replay.trace =
      mq_check_trace(L, -1, "muxq.replay", "trace"); /* which may have been finalised */
  lua_pop(L, 2);
  return r;
}

static result *counted_self(lua_State *L) {
  result *r = self(L, 0);
  if (r->counted) return r;
  mq_call call;
  mq_replay_counts counts;
  mq_replay_count(mq_call_begin(&call, L), &r->replay, &counts);
  mq_call_end(&call);
  r->counts = counts;
  r->counted = true;
  return r;
}

static double load(const result *r) { return mq_trace_rate(r->replay.trace) / r->replay.rate; }

static int replay_load(lua_State *L) { return mq_return_number(L, load(self(L, 0))); }

static int replay_carried_load(lua_State *L) {
  const result *r = counted_self(L);
  uint64_t offered = r->replay.trace->bytes, accepted = offered - r->counts.lost_bytes;
  return mq_return_number(L, accepted > 0 ? load(r) * ((double)accepted / (double)offered) : 0);
}

static int push_loss(lua_State *L, bool by_packet) {
  const result *r = counted_self(L);
  return mq_return_number(L, mq_replay_loss(r->replay.trace, &r->counts, by_packet));
}

static int replay_loss(lua_State *L) { return push_loss(L, false); }

static int replay_batch_loss(lua_State *L) { return push_loss(L, true); }

static int replay_peak(lua_State *L) {
  mq_push_whole(L, counted_self(L)->counts.peak);
  return 1;
}

static int replay_error(lua_State *L) {
  self(L, 0);
  lua_pushnumber(L, 0x1p-52); /* its probabilities are ratios of counts */
  return 1;
}

static int replay_batch_delay(lua_State *L) {
  result *r = counted_self(L);
  if (r->counts.delayed_packets == 0) {
    mq_raise(L, MQ_INVALID, "batch_delay: no bytes are accepted, so nothing has a delay; %s",
             r->counts.lost_packets > 0 ? "make buffer larger than a packet"
                                        : "every packet is empty");
  }
  mq_law **slot = mq_law_slot(L);
  if (!r->delay) {
    mq_call call;
    *slot = mq_replay_delay(mq_call_begin(&call, L), &r->replay, r->counts.delayed_packets);
    mq_call_end(&call);
    mq_law_release(r->delay); /* a hook may have asked meanwhile */
    r->delay = mq_law_retain(*slot);
  } else {
    *slot = mq_law_retain(r->delay);
  }
  return 1;
}

static double check_loss_target(lua_State *L, int index, bool *by_packet) {
  static const char *const known[] = {"loss", "batch_loss", NULL};
  mq_options options = mq_check_options(L, index, "buffer_for", known);
  *by_packet = mq_option_given(options, "batch_loss");
  if (*by_packet == mq_option_given(options, "loss")) {
    mq_raise(L, MQ_INVALID, "buffer_for: give either loss (of bytes) or batch_loss (of packets)");
  }
  return mq_option_number(options, known[*by_packet], MQ_PROBABILITY);
}

static int replay_buffer_for(lua_State *L) {
  const result *r = self(L, 1);
  bool by_packet;
  double target = check_loss_target(L, 2, &by_packet);
  mq_call call;
  double buffer = mq_replay_buffer_for(mq_call_begin(&call, L), r->replay.trace, r->replay.rate,
                                       target, by_packet);
  mq_call_end(&call);
  mq_push_whole(L, buffer);
  return 1;
}

static int replay_tostring(lua_State *L) {
  const result *r = self(L, 0);
  char buffer[48] = "unlimited buffer";
  if (isfinite(r->replay.buffer))
    mq_format(buffer, sizeof buffer, "buffer %.0f bytes", r->replay.buffer);
  mq_push_format(L, "replay: %zu packets at %.10g bit/s, load %.4g, %s", r->replay.trace->count,
                 r->replay.rate, load(r), buffer);
  return 1;
}

static void destroy(void *payload) { mq_law_release(((result *)payload)->delay); }

static const luaL_Reg methods[] = {
    {"load", replay_load},
    {"carried_load", replay_carried_load},
    {"loss", replay_loss},
    {"batch_loss", replay_batch_loss},
    {"batch_delay", replay_batch_delay},
    {"peak", replay_peak},
    {"error", replay_error},
    {"buffer_for", replay_buffer_for},
    {NULL, NULL},
};
static const luaL_Reg metamethods[] = {{"__tostring", replay_tostring}, {NULL, NULL}};
static const mq_class replay_class = {"muxq.Replay", methods, metamethods, destroy};

/* Leaves the trace on the stack. */
static mq_replay check_link(mq_options options) {
  mq_replay replay;
  mq_option_push(options, "trace");
  replay.trace = mq_check_trace(options.L, -1, options.owner, "trace");
  replay.rate = mq_option_number(options, "rate", MQ_POSITIVE);
  if (replay.rate < 1e-6 || replay.rate > 1e18) {
    mq_raise(options.L, MQ_LIMIT, "%s: rate is %g, but the limits are 1e-6 and 1e18 bit/s",
             options.owner, replay.rate);
  }
  replay.buffer = mq_option_number_or(options, "buffer", MQ_COUNT(1, MQ_MAX_VALUE), INFINITY);
  return replay;
}

static int core_replay(lua_State *L) {
  static const char *const known[] = {"trace", "rate", "buffer", NULL};
  mq_check_arguments(L, "muxq.replay", 1);
  mq_replay replay = check_link(mq_check_options(L, 1, "muxq.replay", known));
  result *r = mq_object_new(L, &replay_class, sizeof *r);
  r->replay = replay;
  lua_createtable(L, 1, 0);
  lua_pushvalue(L, -3);
  lua_rawseti(L, -2, 1);
  lua_setuservalue(L, -2);
  return 1;
}

static int core_check_link(lua_State *L) {
  static const char *const known[] = {"trace", "rate", "buffer", "model", NULL};
  check_link(mq_check_options(L, 1, "muxq.link", known));
  return 0;
}

static int core_check_loss_target(lua_State *L) {
  bool by_packet;
  double target = check_loss_target(L, 1, &by_packet);
  lua_pushstring(L, by_packet ? "batch_loss" : "loss");
  lua_pushnumber(L, target);
  return 2;
}

void mq_open_replay(lua_State *L) {
  static const luaL_Reg functions[] = {{"replay", core_replay},
                                       {"check_link", core_check_link},
                                       {"check_loss_target", core_check_loss_target},
                                       {NULL, NULL}};
  mq_class_register(L, &replay_class);
  luaL_setfuncs(L, functions, 0);
}
