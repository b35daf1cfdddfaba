/* Lua's headers, and what LuaJIT lacks of 5.4's interface. */
#ifndef MQ_COMPAT_H
#define MQ_COMPAT_H

#include <lauxlib.h>
#include <lua.h>

/* LuaRocks may compile against PUC Lua 5.1's headers, which lack even what LuaJIT added. */
#if LUA_VERSION_NUM == 501
#define lua_rawlen lua_objlen
#define luaL_setfuncs(L, functions, upvalues) luaL_register(L, NULL, functions)
#define luaL_setmetatable(L, name) (luaL_getmetatable(L, name), lua_setmetatable(L, -2))
#define luaL_testudata mq_testudata
#ifndef LUA_GCISRUNNING
#define LUA_GCISRUNNING 9
#endif

static inline int lua_absindex(lua_State *L, int index) {
  return index > 0 || index <= LUA_REGISTRYINDEX ? index : lua_gettop(L) + index + 1;
}

static inline void *mq_testudata(lua_State *L, int index, const char *name) {
  void *memory = lua_touserdata(L, index);
  if (!memory || !lua_getmetatable(L, index)) return NULL;
  luaL_getmetatable(L, name);
  int same = lua_rawequal(L, -1, -2);
  lua_pop(L, 2);
  return same ? memory : NULL;
}
#endif

#endif
