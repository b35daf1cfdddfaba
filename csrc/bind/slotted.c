/* The result of muxq.slotted, for independent arrivals. */
#include "model/slotted/slotted.h"

#include <math.h>

#include "bind/call.h"
#include "bind/law.h"
#include "bind/module.h"
#include "bind/object.h"
#include "bind/pattern.h"
#include "dist/algebra.h"

static const char OWNER[] = "muxq.slotted";

typedef struct {
  mq_slotted *model;
  size_t slots;
  int64_t capacity;
  double buffer;
} result;

static const mq_class result_class;

static int result_load(lua_State *L) {
  const result *self = mq_self(L, &result_class, 0);
  return mq_return_number(L, mq_slotted_load(self->model));
}

static int result_slots(lua_State *L) {
  const result *self = mq_self(L, &result_class, 0);
  mq_push_whole(L, (double)self->slots);
  return 1;
}

static int push_figure(lua_State *L, double (*figure)(mq_task *task, mq_slotted *model)) {
  const result *self = mq_self(L, &result_class, 0);
  mq_call call;
  double value = figure(mq_call_begin(&call, L), self->model);
  mq_call_end(&call);
  return mq_return_number(L, value);
}

static int result_carried_load(lua_State *L) { return push_figure(L, mq_slotted_carried_load); }

static int result_error(lua_State *L) { return push_figure(L, mq_slotted_error); }

static int push_loss(lua_State *L, const char *method, mq_probe probe) {
  const result *self = mq_self(L, &result_class, 1);
  size_t slot = mq_optional_slot(L, 2, method, self->slots);
  mq_call call;
  double loss = mq_slotted_loss(mq_call_begin(&call, L), self->model, probe, slot);
  mq_call_end(&call);
  return mq_return_number(L, loss);
}

static int result_loss(lua_State *L) { return push_loss(L, "loss", MQ_INPUT_UNITS); }

static int result_batch_loss(lua_State *L) { return push_loss(L, "batch_loss", MQ_INPUT_BATCHES); }

static int result_occupancy(lua_State *L) {
  const result *self = mq_self(L, &result_class, 1);
  size_t slot = mq_optional_slot(L, 2, "occupancy", self->slots);
  mq_law **law = mq_law_slot(L);
  mq_call call;
  *law = mq_slotted_occupancy(mq_call_begin(&call, L), self->model, slot);
  mq_call_end(&call);
  return 1;
}

static int push_delay(lua_State *L, const char *method, mq_probe probe, double less) {
  const result *self = mq_self(L, &result_class, 1);
  size_t slot = mq_optional_slot(L, 2, method, self->slots);
  mq_law **law = mq_law_slot(L);
  mq_call call;
  mq_law *delay = *law = mq_slotted_delay(mq_call_begin(&call, L), self->model, probe, slot);
  if (delay && less > 0) {
    *law = mq_law_affine(&call.task, delay, 1, -less);
    if (*law) (*law)->name = method;
    mq_law_release(delay);
  }
  mq_call_end(&call);
  return 1;
}

static int result_delay(lua_State *L) { return push_delay(L, "delay", MQ_INPUT_UNITS, 0); }

static int result_wait(lua_State *L) { return push_delay(L, "wait", MQ_INPUT_UNITS, 1); }

static int result_batch_delay(lua_State *L) {
  return push_delay(L, "batch_delay", MQ_INPUT_BATCHES, 0);
}

static int result_tostring(lua_State *L) {
  const result *self = mq_self(L, &result_class, 0);
  char buffer[32] = "unlimited";
  if (isfinite(self->buffer)) mq_format(buffer, sizeof buffer, "%.0f", self->buffer);
  mq_push_format(L, "slotted multiplexer: serves %.0f in a frame of %zu, load %.6g, buffer %s",
                 (double)self->capacity, self->slots, mq_slotted_load(self->model), buffer);
  return 1;
}

static void result_destroy(void *payload) { mq_slotted_free(((result *)payload)->model); }

static const mq_class result_class = {
    .name = "muxq.Slotted",
    .methods = (const luaL_Reg[]){{"load", result_load},
                                  {"carried_load", result_carried_load},
                                  {"slots", result_slots},
                                  {"occupancy", result_occupancy},
                                  {"delay", result_delay},
                                  {"wait", result_wait},
                                  {"batch_delay", result_batch_delay},
                                  {"loss", result_loss},
                                  {"batch_loss", result_batch_loss},
                                  {"error", result_error},
                                  {NULL, NULL}},
    .metamethods = (const luaL_Reg[]){{"__tostring", result_tostring}, {NULL, NULL}},
    .destroy = result_destroy,
};

/* Reading the arrivals. Everything stays on the stack, which keeps the borrowed laws alive. */
typedef struct {
  lua_State *L;
  int inputs; /* the table from each arrival law to the list of its inputs, or nil */
  int seen;   /* a table from each law's address to its kind */
  mq_traffic *traffic;
  size_t kinds;
} reader;

/* Leaves the law on the stack, and anchors the array of inputs in `seen`. */
static void read_inputs(const reader *r, mq_traffic *traffic) {
  lua_State *L = r->L;
  lua_pushvalue(L, -1);
  lua_rawget(L, r->inputs);
  size_t count = mq_check_list(L, -1, OWNER, "inputs");
  if (count == 0 || count > MQ_MAX_INPUTS) {
    mq_raise(L, MQ_LIMIT, "%s: a queue has %zu inputs, but it may have from 1 to %d", OWNER, count,
             MQ_MAX_INPUTS);
  }
  traffic->input_count = count;
  traffic->inputs = lua_newuserdata(L, count * sizeof(mq_law *));
  lua_rawseti(L, r->seen, (int)r->kinds + 1);
  for (size_t i = 0; i < count; i++) {
    lua_rawgeti(L, -1, (int)i + 1);
    traffic->inputs[i] = mq_check_count_law(L, -1, OWNER, "an input");
    lua_pop(L, 1);
  }
  lua_pop(L, 1);
}

/* Pops a law and returns its kind. A `position` of 0 is for a law that is not in a list. */
static size_t read_kind(reader *r, int position) {
  lua_State *L = r->L;
  lua_pushlightuserdata(L, mq_test_law(L, -1));
  lua_rawget(L, r->seen);
  size_t kind = lua_isnil(L, -1) ? r->kinds : (size_t)lua_tointeger(L, -1);
  lua_pop(L, 1);
  if (kind == r->kinds) {
    char name[32] = "arrivals";
    if (position > 0) mq_format(name, sizeof name, "arrivals[%d]", position);
    r->traffic[kind] = (mq_traffic){.total = mq_check_count_law(L, -1, OWNER, name)};
    if (lua_istable(L, r->inputs)) read_inputs(r, &r->traffic[kind]);
    lua_pushlightuserdata(L, r->traffic[kind].total);
    lua_pushinteger(L, (lua_Integer)r->kinds++);
    lua_rawset(L, r->seen);
  }
  lua_pop(L, 1);
  return kind;
}

static void read_arrivals(mq_options options, int inputs, size_t slots, mq_problem *problem) {
  lua_State *L = options.L;
  bool listed = mq_option_push(options, "arrivals") == LUA_TTABLE;
  int arrivals = lua_gettop(L);
  size_t given = listed ? mq_check_list(L, arrivals, OWNER, "arrivals") : 1;
  if (listed && given != slots) {
    mq_raise(L, MQ_INVALID,
             "%s: arrivals lists %zu laws, but pattern has %zu slots; give one law, or one a slot",
             OWNER, given, slots);
  }
  lua_newtable(L);
  reader r = {L, inputs, arrivals + 1, lua_newuserdata(L, given * sizeof(mq_traffic)), 0};
  size_t *kind = lua_newuserdata(L, slots * sizeof *kind);
  for (size_t i = 0; i < slots; i++) kind[i] = 0;
  for (int i = 1; i <= (int)given; i++) {
    listed ? (void)lua_rawgeti(L, arrivals, i) : lua_pushvalue(L, arrivals);
    kind[i - 1] = read_kind(&r, listed ? i : 0);
  }
  problem->traffic = r.traffic;
  problem->kinds = r.kinds;
  problem->kind = kind;
}

/* core.slotted(options [, inputs]) */
static int core_slotted(lua_State *L) {
  static const char *const known[] = {"pattern", "arrivals", "buffer", NULL};
  lua_settop(L, 2);
  mq_options options = mq_check_options(L, 1, OWNER, known);
  size_t slots;
  const int64_t *served = mq_option_pattern(options, &slots);
  mq_problem problem = {
      .buffer = mq_option_number_or(options, "buffer", MQ_COUNT(0, MQ_MAX_VALUE), INFINITY)};
  read_arrivals(options, 2, slots, &problem);
  result *self = mq_object_new(L, &result_class, sizeof *self);
  mq_call call;
  mq_task *task = mq_call_begin(&call, L);
  if (mq_pattern_new(task, &task->scratch, served, slots, &problem.pattern) == MQ_OK) {
    *self =
        (result){mq_slotted_new(task, &problem), slots, problem.pattern.capacity, problem.buffer};
  }
  mq_call_end(&call);
  return 1;
}

/* core.check_pattern(owner, options): the list of the units that each slot serves. */
static int core_check_pattern(lua_State *L) {
  luaL_checktype(L, 2, LUA_TTABLE);
  size_t slots;
  const int64_t *served = mq_option_pattern((mq_options){L, 2, luaL_checkstring(L, 1)}, &slots);
  lua_createtable(L, (int)slots, 0);
  for (size_t i = 0; i < slots; i++) {
    mq_push_whole(L, (double)served[i]);
    lua_rawseti(L, -2, (int)i + 1);
  }
  return 1;
}

/* core.check_count_law(owner, name, value) */
static int core_check_count_law(lua_State *L) {
  mq_check_count_law(L, 3, luaL_checkstring(L, 1), luaL_checkstring(L, 2));
  return 0;
}

/* core.poisson_stream(law): the rate of a Poisson law, with the size if it is one of batches. */
static int core_poisson_stream(lua_State *L) {
  mq_law *law = mq_check_law(L, 1, OWNER, "arrivals");
  double rate = law->mean;
  mq_law *size = mq_law_batch_size(law, &rate);
  if (!size && !mq_traffic_is_poisson(law)) return 0;
  lua_pushnumber(L, rate);
  if (size) {
    mq_law **slot = mq_law_slot(L);
    *slot = mq_law_retain(size);
  }
  return size ? 2 : 1;
}

void mq_open_slotted(lua_State *L) {
  static const luaL_Reg functions[] = {{"slotted", core_slotted},
                                       {"check_pattern", core_check_pattern},
                                       {"check_count_law", core_check_count_law},
                                       {"poisson_stream", core_poisson_stream},
                                       {NULL, NULL}};
  mq_class_register(L, &result_class);
  luaL_setfuncs(L, functions, 0);
}
