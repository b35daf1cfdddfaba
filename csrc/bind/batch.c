#include "bind/batch.h"

#include <math.h>

#include "bind/call.h"
#include "bind/law.h"
#include "bind/module.h"
#include "bind/object.h"
#include "dist/algebra.h"
#include "model/delay.h"

static const mq_class batch_class;
static const char *const POLICIES[] = {"partial", "whole", NULL};

static double read_servers(mq_options options) {
  return mq_option_number_or(options, "servers", MQ_COUNT(1, MQ_MAX_SERVERS), 1);
}

mq_batch_model mq_read_batch_options(mq_options options) {
  mq_batch_model model = {.servers = read_servers(options)};
  model.buffer = mq_option_number_or(options, "buffer", MQ_COUNT(0, MQ_MAX_BUFFER), INFINITY);
  model.policy = (mq_policy)mq_option_choice(options, "policy", POLICIES, MQ_PARTIAL);
  return model;
}

static int core_batch(lua_State *L) {
  static const char *const known[] = {"interarrival", "size", "buffer", "policy", "servers", NULL};
  mq_options options = mq_check_options(L, 1, "muxq.batch", known);
  mq_check_arguments(L, options.owner, 1);
  mq_batch_model model = mq_read_batch_options(options);
  model.gap = mq_option_count_law(options, "interarrival");
  model.size = mq_option_count_law(options, "size");
  mq_batch *queue = mq_object_new(L, &batch_class, sizeof *queue);
  mq_call call;
  mq_batch_solve(mq_call_begin(&call, L), &model, queue);
  mq_call_end(&call);
  return 1;
}

static int core_delay_from_occupancy(lua_State *L) {
  static const char *const known[] = {"servers", NULL};
  const char *owner = "muxq.delay_from_occupancy";
  mq_law *occupancy = mq_check_count_law(L, 1, owner, "occupancy");
  double servers = lua_isnoneornil(L, 2) ? 1 : read_servers(mq_check_options(L, 2, owner, known));
  mq_check_arguments(L, owner, 2);
  mq_law **slot = mq_law_slot(L);
  mq_call call;
  mq_task *task = mq_call_begin(&call, L);
  if (mq_check_occupancy(task, occupancy, servers) == MQ_OK) {
    *slot = mq_delay_from_occupancy(task, occupancy, servers);
  }
  mq_call_end(&call);
  return 1;
}

static mq_batch *self(lua_State *L) { return mq_self(L, &batch_class, 0); }

static int batch_load(lua_State *L) { return mq_return_number(L, self(L)->load); }

static int batch_carried_load(lua_State *L) {
  const mq_batch *queue = self(L);
  double capacity = queue->model.servers * queue->model.gap->mean;
  return mq_return_number(L, fmin(queue->admission.accepted / capacity, 1));
}

static int batch_loss(lua_State *L) { return mq_return_number(L, self(L)->admission.loss); }

static int batch_batch_loss(lua_State *L) {
  return mq_return_number(L, self(L)->admission.batch_loss);
}

static int batch_error(lua_State *L) { return mq_return_number(L, self(L)->error); }

static int push_measure(lua_State *L, mq_law *(*measure)(mq_task *, mq_batch *), double shift) {
  mq_batch *queue = self(L);
  mq_law **slot = mq_law_slot(L);
  mq_call call;
  mq_task *task = mq_call_begin(&call, L);
  mq_law *law = measure(task, queue);
  if (law) *slot = mq_law_affine(task, law, 1, shift);
  if (*slot && shift != 0) (*slot)->name = "wait";
  mq_call_end(&call);
  return 1;
}

static mq_law *at_arrival(mq_task *task, mq_batch *queue) {
  (void)task;
  return queue->at_arrival;
}

static int batch_occupancy_at_arrival(lua_State *L) { return push_measure(L, at_arrival, 0); }

static int batch_occupancy(lua_State *L) { return push_measure(L, mq_batch_occupancy, 0); }

static int batch_delay(lua_State *L) { return push_measure(L, mq_batch_delay, 0); }

static int batch_wait(lua_State *L) { return push_measure(L, mq_batch_delay, -1); }

static int batch_batch_delay(lua_State *L) { return push_measure(L, mq_batch_last_delay, 0); }

static int batch_tostring(lua_State *L) {
  const mq_batch *queue = self(L);
  const mq_batch_model *m = &queue->model;
  mq_push_format(L, "batch queue: load %.6g, %.0f server%s, ", queue->load, m->servers,
                 m->servers == 1 ? "" : "s");
  if (isinf(m->buffer)) {
    lua_pushliteral(L, "unlimited buffer");
  } else {
    mq_push_format(L, "buffer %.0f, %s admission, loss %.4g", m->buffer, POLICIES[m->policy],
                   queue->admission.loss);
  }
  lua_concat(L, 2);
  return 1;
}

static void batch_destroy(void *queue) { mq_batch_release(queue); }

static const luaL_Reg methods[] = {
    {"load", batch_load},
    {"carried_load", batch_carried_load},
    {"loss", batch_loss},
    {"batch_loss", batch_batch_loss},
    {"error", batch_error},
    {"occupancy", batch_occupancy},
    {"occupancy_at_arrival", batch_occupancy_at_arrival},
    {"delay", batch_delay},
    {"wait", batch_wait},
    {"batch_delay", batch_batch_delay},
    {NULL, NULL},
};

static const luaL_Reg metamethods[] = {{"__tostring", batch_tostring}, {NULL, NULL}};

static const mq_class batch_class = {"muxq.Batch", methods, metamethods, batch_destroy};

void mq_open_batch(lua_State *L) {
  static const luaL_Reg functions[] = {
      {"batch", core_batch}, {"delay_from_occupancy", core_delay_from_occupancy}, {NULL, NULL}};
  mq_class_register(L, &batch_class);
  luaL_setfuncs(L, functions, 0);
}
