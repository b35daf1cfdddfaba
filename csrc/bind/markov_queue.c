/* The result of muxq.slotted when its arrivals are a process. */
#include <math.h>

#include "bind/call.h"
#include "bind/law.h"
#include "bind/markov.h"
#include "bind/object.h"
#include "bind/pattern.h"
#include "model/markov/measures.h"

static const char OWNER[] = "muxq.slotted";
static const mq_class queue_class;

static int core_queue(lua_State *L) {
  static const char *const known[] = {"pattern", "arrivals", "buffer", NULL};
  mq_check_arguments(L, OWNER, 1);
  mq_options options = mq_check_options(L, 1, OWNER, known);
  double buffer = mq_option_number_or(options, "buffer", MQ_COUNT(0, MQ_MAX_VALUE), INFINITY);
  size_t slots;
  const int64_t *served = mq_option_pattern(options, &slots);
  mq_option_push(options, "arrivals");
  mq_process *process = mq_test_process(L, -1);
  if (!process) mq_refuse(L, -1, OWNER, "arrivals", "a process from muxq.markov");
  mq_queue *queue = mq_object_new(L, &queue_class, sizeof *queue);
  mq_call call;
  mq_queue_init(mq_call_begin(&call, L), queue, process, served, slots, buffer);
  mq_call_end(&call);
  return 1;
}

typedef struct {
  mq_queue *queue;
  size_t slot;
} question;

static question read_question(lua_State *L, const char *method) {
  mq_queue *queue = mq_self(L, &queue_class, 1);
  return (question){queue, mq_optional_slot(L, 2, method, queue->pattern.slots)};
}

static int queue_occupancy(lua_State *L) {
  question q = read_question(L, "occupancy");
  mq_law **law = mq_law_slot(L);
  mq_call call;
  *law = mq_queue_occupancy(mq_call_begin(&call, L), q.queue, q.slot);
  mq_call_end(&call);
  return 1;
}

static int push_delay(lua_State *L, question q, mq_subject subject) {
  mq_law **law = mq_law_slot(L);
  mq_call call;
  *law = mq_queue_delay(mq_call_begin(&call, L), q.queue, subject, q.slot);
  mq_call_end(&call);
  return 1;
}

static int queue_delay(lua_State *L) { return push_delay(L, read_question(L, "delay"), MQ_UNITS); }

static int queue_batch_delay(lua_State *L) {
  return push_delay(L, read_question(L, "batch_delay"), MQ_BATCHES);
}

static int queue_wait(lua_State *L) {
  question q = read_question(L, "wait");
  mq_law **law = mq_law_slot(L);
  mq_call call;
  *law = mq_queue_wait(mq_call_begin(&call, L), q.queue, q.slot);
  mq_call_end(&call);
  return 1;
}

static mq_outcome find_outcome(lua_State *L, question q, mq_subject subject) {
  mq_call call;
  mq_outcome outcome = mq_queue_outcome(mq_call_begin(&call, L), q.queue, subject, q.slot);
  mq_call_end(&call);
  return outcome;
}

static int push_loss(lua_State *L, question q, mq_subject subject) {
  mq_outcome outcome = {0, 0};
  if (q.queue->system.buffer != MQ_NO_BUFFER) outcome = find_outcome(L, q, subject);
  return mq_return_number(L,
                          outcome.lost > 0 ? outcome.lost / (outcome.lost + outcome.accepted) : 0);
}

static int queue_loss(lua_State *L) { return push_loss(L, read_question(L, "loss"), MQ_UNITS); }

static int queue_batch_loss(lua_State *L) {
  return push_loss(L, read_question(L, "batch_loss"), MQ_BATCHES);
}

static int queue_load(lua_State *L) {
  return mq_return_number(L, ((mq_queue *)mq_self(L, &queue_class, 0))->load);
}

static int queue_carried_load(lua_State *L) {
  mq_queue *queue = mq_self(L, &queue_class, 0);
  double carried = queue->load;
  if (queue->system.buffer != MQ_NO_BUFFER && carried > 0) {
    mq_outcome outcome = find_outcome(L, (question){queue, queue->pattern.slots}, MQ_UNITS);
    carried *= outcome.accepted / (outcome.accepted + outcome.lost);
  }
  return mq_return_number(L, fmin(carried, 1));
}

static int queue_error(lua_State *L) {
  mq_queue *queue = mq_self(L, &queue_class, 0);
  mq_call call;
  mq_queue_solve(mq_call_begin(&call, L), queue);
  mq_call_end(&call);
  return mq_return_number(L, queue->error);
}

static int queue_slots(lua_State *L) {
  mq_push_whole(L, (double)((mq_queue *)mq_self(L, &queue_class, 0))->pattern.slots);
  return 1;
}

static int queue_tostring(lua_State *L) {
  const mq_queue *queue = mq_self(L, &queue_class, 0);
  char buffer[40] = "unlimited buffer";
  if (queue->system.buffer != MQ_NO_BUFFER) {
    mq_format(buffer, sizeof buffer, "buffer %.15g", (double)queue->system.buffer);
  }
  mq_push_format(L, "slotted multiplexer: %zu-slot frame, %zu-state arrivals, load %.6g, %s",
                 queue->pattern.slots, queue->system.states, queue->load, buffer);
  return 1;
}

static void destroy_queue(void *payload) { mq_queue_clear(payload); }

static const luaL_Reg methods[] = {{"load", queue_load},
                                   {"carried_load", queue_carried_load},
                                   {"occupancy", queue_occupancy},
                                   {"delay", queue_delay},
                                   {"wait", queue_wait},
                                   {"batch_delay", queue_batch_delay},
                                   {"loss", queue_loss},
                                   {"batch_loss", queue_batch_loss},
                                   {"error", queue_error},
                                   {"slots", queue_slots},
                                   {NULL, NULL}};
static const luaL_Reg metamethods[] = {{"__tostring", queue_tostring}, {NULL, NULL}};
static const mq_class queue_class = {"muxq.MarkovQueue", methods, metamethods, destroy_queue};

void mq_open_markov_queue(lua_State *L) {
  mq_class_register(L, &queue_class);
  lua_pushcfunction(L, core_queue);
  lua_setfield(L, -2, "markov_queue");
}
