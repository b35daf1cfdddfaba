/* The checks of options.h for muxq.check, whose arguments are: owner, name, value, rule. */
#include "bind/module.h"
#include "bind/options.h"

enum { MAX_NAMES = 64 };

/* The strings stay alive in the list. */
static void read_names(lua_State *L, int index, const char **names) {
  luaL_checktype(L, index, LUA_TTABLE);
  int count = (int)lua_rawlen(L, index);
  luaL_argcheck(L, count <= MAX_NAMES, index, "too many names");
  for (int i = 0; i < count; i++) {
    lua_rawgeti(L, index, i + 1);
    luaL_argcheck(L, lua_type(L, -1) == LUA_TSTRING, index, "names must be strings");
    names[i] = lua_tostring(L, -1);
    lua_pop(L, 1);
  }
  names[count] = NULL;
}

static bool read_bound(lua_State *L, const char *name, double *bound) {
  lua_getfield(L, 4, name);
  bool given = lua_isnumber(L, -1);
  if (given) *bound = lua_tonumber(L, -1);
  lua_pop(L, 1);
  return given;
}

static int core_check_number(lua_State *L) {
  mq_range range = MQ_ANY;
  range.whole = lua_toboolean(L, 5);
  if (lua_istable(L, 4)) {
    range.above_low = !read_bound(L, "min", &range.low) && read_bound(L, "above", &range.low);
    range.below_high = !read_bound(L, "max", &range.high) && read_bound(L, "below", &range.high);
    read_bound(L, "limit", &range.limit);
  }
  mq_check_number(L, 3, luaL_checkstring(L, 1), luaL_checkstring(L, 2), range);
  return 0;
}

static int core_check_choice(lua_State *L) {
  const char *names[MAX_NAMES + 1];
  read_names(L, 4, names);
  mq_check_choice(L, 3, luaL_checkstring(L, 1), luaL_checkstring(L, 2), names);
  return 0;
}

static int core_check_list(lua_State *L) {
  mq_check_list(L, 3, luaL_checkstring(L, 1), luaL_checkstring(L, 2));
  return 0;
}

static int core_check_options(lua_State *L) {
  const char *names[MAX_NAMES + 1];
  read_names(L, 3, names);
  mq_check_options(L, 2, luaL_checkstring(L, 1), names);
  return 0;
}

static int core_check_no_more(lua_State *L) {
  mq_check_arguments(L, luaL_checkstring(L, 1), 1);
  return 0;
}

static int core_check_time(lua_State *L) {
  mq_tick(L, 0);
  return 0;
}

void mq_open_check(lua_State *L) {
  static const luaL_Reg functions[] = {{"check_number", core_check_number},
                                       {"check_choice", core_check_choice},
                                       {"check_list", core_check_list},
                                       {"check_options", core_check_options},
                                       {"check_no_more", core_check_no_more},
                                       {"check_time", core_check_time},
                                       {NULL, NULL}};
  luaL_setfuncs(L, functions, 0);
}
