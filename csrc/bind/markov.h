/* The process userdata, for the files that bind what makes and takes it. */
#ifndef MQ_BIND_MARKOV_H
#define MQ_BIND_MARKOV_H

#include "bind/options.h"
#include "model/markov/process.h"

/* Pushes a process userdata, and returns where to store the reference that it will own. */
mq_process **mq_process_slot(lua_State *L);

/* Borrowed from the Lua value, or NULL if that is no process. */
mq_process *mq_test_process(lua_State *L, int index);

int mq_bind_superpose(lua_State *L);

void mq_open_markov_builders(lua_State *L);
void mq_open_markov_queue(lua_State *L);
void mq_open_markov_fit(lua_State *L);

#endif
