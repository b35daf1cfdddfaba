/* The methods and operators that make a new law. */
#ifndef MQ_BIND_LAW_ALGEBRA_H
#define MQ_BIND_LAW_ALGEBRA_H

#include "bind/compat.h"

int mq_bind_times(lua_State *L);
int mq_bind_clamp(lua_State *L);
int mq_bind_scale(lua_State *L);
int mq_bind_negate(lua_State *L);
int mq_bind_add(lua_State *L);
int mq_bind_subtract(lua_State *L);
int mq_bind_multiply(lua_State *L);
int mq_bind_divide(lua_State *L);

#endif
