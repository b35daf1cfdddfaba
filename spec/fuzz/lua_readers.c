/* Feeds arbitrary bytes to the readers written in Lua; see lua_readers.lua. A line hook gives
 * libFuzzer the coverage of the Lua code. */
#include <lauxlib.h>
#include <lualib.h>
#include <stdint.h>
#include <stdlib.h>

enum { COUNTERS = 1 << 14 };

__attribute__((section("__libfuzzer_extra_counters"))) static uint8_t counters[COUNTERS];
static lua_State *state;

static void count_line(lua_State *L, lua_Debug *event) {
  lua_getinfo(L, "S", event);
  uintptr_t place = (uintptr_t)event->source * 31 + (uintptr_t)event->currentline;
  counters[place % COUNTERS]++;
}

static void require(int status) {
  if (status == LUA_OK) return;
  fprintf(stderr, "%s\n", lua_tostring(state, -1));
  abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  if (!state) {
    state = luaL_newstate();
    luaL_openlibs(state);
    require(luaL_dofile(state, "spec/fuzz/lua_readers.lua"));
    lua_sethook(state, count_line, LUA_MASKLINE, 0);
  }
  lua_pushvalue(state, 1);
  lua_pushlstring(state, (const char *)data, size);
  require(lua_pcall(state, 1, 0, 0));
  return 0;
}
