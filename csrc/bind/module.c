#include "bind/module.h"

#include <stddef.h>

#include "numeric/fft.h"

static void (*const parts[])(lua_State *L) = {
    mq_open_error, mq_open_check, mq_open_call,      mq_open_object,  mq_open_law,
    mq_open_dist,  mq_open_batch, mq_open_transient, mq_open_slotted, mq_open_markov,
    mq_open_cbr,   mq_open_trunk, mq_open_simulate,  mq_open_trace,   mq_open_replay,
};

__attribute__((visibility("default"))) int luaopen_muxq_core(lua_State *L) {
  mq_fft_share_planner();
  lua_newtable(L);
  for (size_t i = 0; i < sizeof parts / sizeof parts[0]; i++) parts[i](L);
  return 1;
}
