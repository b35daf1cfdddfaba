/* The trace userdata. */
#ifndef MQ_BIND_TRACE_H
#define MQ_BIND_TRACE_H

#include "bind/options.h"
#include "trace/trace.h"

/* Pushes a trace userdata, and returns the zeroed trace that it owns. */
mq_trace *mq_push_trace(lua_State *L);

/* Borrowed from the Lua value, and valid while that lives. mq_test_trace gives NULL for others. */
const mq_trace *mq_test_trace(lua_State *L, int index);
const mq_trace *mq_check_trace(lua_State *L, int index, const char *owner, const char *name);

/* Adds the functions that make traces to the core table. */
void mq_open_trace_builders(lua_State *L);

#endif
