/* The userdata that muxq.simulate.trunk returns. */
#ifndef MQ_BIND_SIMULATION_H
#define MQ_BIND_SIMULATION_H

#include "bind/compat.h"
#include "sim/simulation.h"

void mq_register_simulation(lua_State *L);

/* Pushes one, and returns the zeroed simulation that it owns. */
mq_simulation *mq_push_simulation(lua_State *L);

#endif
