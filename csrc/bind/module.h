/* Each of these adds its functions to the core table, which is on top of the stack, and registers
 * its classes. */
#ifndef MQ_MODULE_H
#define MQ_MODULE_H

#include "bind/compat.h"

void mq_open_error(lua_State *L);
void mq_open_check(lua_State *L);
void mq_open_call(lua_State *L);
void mq_open_object(lua_State *L);
void mq_open_law(lua_State *L);
void mq_open_dist(lua_State *L);
void mq_open_batch(lua_State *L);
void mq_open_transient(lua_State *L);
void mq_open_slotted(lua_State *L);
void mq_open_markov(lua_State *L);
void mq_open_cbr(lua_State *L);
void mq_open_trunk(lua_State *L);
void mq_open_simulate(lua_State *L);
void mq_open_trace(lua_State *L);
void mq_open_replay(lua_State *L);

#endif
