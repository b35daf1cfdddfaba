#include "model/batch/transient.h"

#include "bind/batch.h"
#include "bind/call.h"
#include "bind/law.h"
#include "bind/module.h"
#include "bind/object.h"

static const mq_class transient_class;

/* The option at `index` is a law, or a function of the batch number. Pushes the law. */
static mq_law *law_for_batch(lua_State *L, int index, const char *name, size_t number) {
  char label[48];
  lua_pushvalue(L, index);
  if (lua_isfunction(L, -1)) {
    lua_pushinteger(L, (lua_Integer)number);
    lua_call(L, 1, 1);
    mq_format(label, sizeof label, "%s(%zu)", name, number);
    name = label;
  }
  return mq_check_count_law(L, -1, "muxq.batch_transient", name);
}

static int core_batch_transient(lua_State *L) {
  static const char *const known[] = {"steps",  "initial", "interarrival", "size",
                                      "buffer", "policy",  "servers",      NULL};
  enum { GAP = 2, SIZE = 3 };
  mq_options options = mq_check_options(L, 1, "muxq.batch_transient", known);
  mq_check_arguments(L, options.owner, 1);
  lua_settop(L, 1);
  mq_batch_model model = mq_read_batch_options(options);
  size_t steps = (size_t)mq_option_number(options, "steps", MQ_COUNT(1, MQ_MAX_STEPS));
  mq_law *initial =
      mq_option_given(options, "initial") ? mq_option_count_law(options, "initial") : NULL;
  bool gap_varies = mq_option_push(options, "interarrival") == LUA_TFUNCTION;
  mq_option_push(options, "size");
  mq_transient *run = mq_object_new(L, &transient_class, sizeof *run);
  mq_call call;
  mq_transient_start(mq_call_begin(&call, L), run, steps, initial, model.buffer);
  for (size_t n = 1;; n++) {
    /* Each batch is a call of its own, so the count of work is handed on. */
    double work = call.task.work;
    mq_call_end(&call);
    lua_settop(L, SIZE + 1);
    if (n > steps) return 1;
    model.size = law_for_batch(L, SIZE, "size", n);
    if (n < steps || !gap_varies) model.gap = law_for_batch(L, GAP, "interarrival", n);
    mq_task *task = mq_call_begin(&call, L);
    if (mq_work(task, work + 5000) == MQ_OK) mq_transient_advance(task, run, n - 1, &model);
  }
}

static const mq_transient_step *step(lua_State *L, const char *method) {
  const mq_transient *run = mq_self(L, &transient_class, 1);
  mq_range batches = {.low = 1, .high = (double)run->count, .whole = true};
  return &run->steps[(size_t)mq_check_number(L, 2, method, "the batch number", batches) - 1];
}

static int transient_occupancy_at_arrival(lua_State *L) {
  mq_law *law = step(L, "occupancy_at_arrival")->at_arrival;
  mq_law **slot = mq_law_slot(L);
  *slot = mq_law_retain(law);
  return 1;
}

static int transient_loss(lua_State *L) {
  return mq_return_number(L, step(L, "loss")->admission.loss);
}

static int transient_batch_loss(lua_State *L) {
  return mq_return_number(L, step(L, "batch_loss")->admission.batch_loss);
}

static int transient_steps(lua_State *L) {
  const mq_transient *run = mq_self(L, &transient_class, 0);
  mq_push_whole(L, (double)run->count);
  return 1;
}

/* Every batch adds its rounding errors. */
static int transient_error(lua_State *L) {
  const mq_transient *run = mq_self(L, &transient_class, 0);
  return mq_return_number(L, 1e-12 + 5e-16 * (double)run->count);
}

static int transient_tostring(lua_State *L) {
  const mq_transient *run = mq_self(L, &transient_class, 0);
  mq_push_format(L, "transient batch queue: %zu batches, the last with loss %.4g", run->count,
                 run->steps[run->count - 1].admission.loss);
  return 1;
}

static void transient_destroy(void *run) { mq_transient_release(run); }

static const luaL_Reg methods[] = {
    {"occupancy_at_arrival", transient_occupancy_at_arrival},
    {"loss", transient_loss},
    {"batch_loss", transient_batch_loss},
    {"steps", transient_steps},
    {"error", transient_error},
    {NULL, NULL},
};

static const luaL_Reg metamethods[] = {{"__tostring", transient_tostring}, {NULL, NULL}};

static const mq_class transient_class = {"muxq.BatchTransient", methods, metamethods,
                                         transient_destroy};

void mq_open_transient(lua_State *L) {
  static const luaL_Reg functions[] = {{"batch_transient", core_batch_transient}, {NULL, NULL}};
  mq_class_register(L, &transient_class);
  luaL_setfuncs(L, functions, 0);
}
