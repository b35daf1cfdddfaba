/* Embeds muxq in a C program: sizes a buffer under a memory cap and a time limit.
 *
 *   cc host.c $(pkg-config --cflags --libs lua5.4) -o host      (or luajit)
 *   ./host [LOAD [LOSS]]
 */
#include <lauxlib.h>
#include <lua.h>
#include <lualib.h>
#include <stdio.h>
#include <stdlib.h>

static const char SCRIPT[] =
    "local muxq = require('muxq')\n"
    "local load, loss = ...\n"
    "return muxq.within(2, function()\n"
    "  local link = muxq.slotted{ pattern = '1110', arrivals = muxq.dist.poisson(0.75 * load) }\n"
    "  return link:occupancy():tail_quantile(loss), link:wait():mean()\n"
    "end)\n";

/* The solvers draw on the state's allocator, so this cap holds for them too. */
static void *capped_allocator(void *context, void *block, size_t old_size, size_t new_size) {
  size_t *room = context, held = block ? old_size : 0;
  if (new_size > held && new_size - held > *room) return NULL;
  void *moved = NULL;
  if (new_size == 0) {
    free(block);
  } else if (!(moved = realloc(block, new_size))) {
    return NULL;
  }
  *room += held - new_size;
  return moved;
}

int main(int argc, char **argv) {
  size_t room = (size_t)256 << 20;
  lua_State *L = lua_newstate(capped_allocator, &room);
  if (!L) return EXIT_FAILURE;
  luaL_openlibs(L);
  int failed = luaL_loadstring(L, SCRIPT);
  if (!failed) {
    lua_pushnumber(L, argc > 1 ? strtod(argv[1], NULL) : 0.8);
    lua_pushnumber(L, argc > 2 ? strtod(argv[2], NULL) : 1e-6);
    failed = lua_pcall(L, 2, 2, 0);
  }
  if (failed) {
    fprintf(stderr, "%s\n", lua_tostring(L, -1));
  } else {
    printf("buffer %.0f packets, mean wait %.2f slots\n", lua_tonumber(L, -2), lua_tonumber(L, -1));
  }
  lua_close(L);
  return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
