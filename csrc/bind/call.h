/* Runs a task on behalf of Lua. Between begin and end nothing may raise or use the Lua stack, save
 * through mq_call_lua: check the arguments and push the result's userdata first. */
#ifndef MQ_CALL_H
#define MQ_CALL_H

#include "bind/error.h"

typedef struct {
  mq_task task;
  lua_State *L;
  unsigned host_float_mode;
} mq_call;

/* The task allocates from the state's allocator, and flushes subnormal results to zero. */
mq_task *mq_call_begin(mq_call *call, lua_State *L);

/* Frees the scratch memory, tells the collector what was kept, and raises any failure. */
void mq_call_end(mq_call *call);

/* lua_pcall for a callback in mid-task. An error interrupts the task, and mq_call_end raises it. */
mq_status mq_call_lua(mq_call *call, int arguments, int results);

#endif
