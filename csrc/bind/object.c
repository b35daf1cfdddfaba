#include "bind/object.h"

#include <math.h>
#include <string.h>

#include "bind/module.h"
#include "bind/options.h"

typedef struct {
  const mq_class *class; /* NULL once finalised */
  double payload[];
} object;

static const mq_class *class_of_closure(lua_State *L) {
  return lua_touserdata(L, lua_upvalueindex(1));
}

static int finalise(lua_State *L) {
  object *self = luaL_testudata(L, 1, class_of_closure(L)->name);
  if (!self || !self->class) return 0;
  const mq_class *class = self->class;
  self->class = NULL;
  if (class->destroy) class->destroy(self->payload);
  return 0;
}

static int refuse_change(lua_State *L) {
  mq_raise(L, MQ_INVALID, "a %s cannot be changed, so %s cannot be set; make a new one",
           class_of_closure(L)->name, mq_describe(L, 2));
}

static void set_class_closure(lua_State *L, const mq_class *class, const char *name,
                              lua_CFunction function) {
  lua_pushlightuserdata(L, (void *)class);
  lua_pushcclosure(L, function, 1);
  lua_setfield(L, -2, name);
}

void mq_class_register(lua_State *L, const mq_class *class) {
  luaL_newmetatable(L, class->name);
  set_class_closure(L, class, "__gc", finalise);
  set_class_closure(L, class, "__newindex", refuse_change);
  luaL_setfuncs(L, class->metamethods, 0);
  lua_newtable(L);
  luaL_setfuncs(L, class->methods, 0);
  lua_setfield(L, -2, "__index");
  lua_pushstring(L, class->name);
  lua_setfield(L, -2, "__name");
  lua_pushstring(L, class->name);
  lua_setfield(L, -2, "__metatable");
  lua_pop(L, 1);
}

void *mq_object_new(lua_State *L, const mq_class *class, size_t size) {
  object *self = memset(lua_newuserdata(L, sizeof(object) + size), 0, sizeof(object) + size);
  self->class = class;
  luaL_setmetatable(L, class->name);
  return self->payload;
}

void *mq_object_test(lua_State *L, int index, const mq_class *class) {
  object *self = lua_type(L, index) == LUA_TUSERDATA ? luaL_testudata(L, index, class->name) : NULL;
  if (!self) return NULL;
  if (self->class != class) {
    mq_raise(L, MQ_INVALID, "this %s has been finalised; make a new one", class->name);
  }
  return self->payload;
}

static const char *method_name(lua_State *L) {
  lua_Debug frame;
  bool named = lua_getstack(L, 0, &frame) && lua_getinfo(L, "n", &frame) && frame.name;
  return named ? frame.name : "the method";
}

void *mq_self(lua_State *L, const mq_class *class, int arguments) {
  void *payload = mq_object_test(L, 1, class);
  if (!payload) {
    mq_raise(L, MQ_INVALID, "%s needs a %s, but its object is %s; call it with a colon",
             method_name(L), class->name, mq_describe(L, 1));
  }
  if (lua_gettop(L) > arguments + 1) mq_check_arguments(L, method_name(L), arguments + 1);
  return payload;
}

void mq_push_whole(lua_State *L, double value) {
  if (fabs(value) <= 0x1p53 && value == floor(value)) {
    lua_pushinteger(L, (lua_Integer)value);
  } else {
    lua_pushnumber(L, value);
  }
}

/* An empty userdata with the given metatable, which makes an object written in Lua immutable. */
static int core_new_handle(lua_State *L) {
  luaL_checktype(L, 1, LUA_TTABLE);
  lua_newuserdata(L, 0);
  lua_pushvalue(L, 1);
  lua_setmetatable(L, -2);
  return 1;
}

void mq_open_object(lua_State *L) {
  lua_pushcfunction(L, core_new_handle);
  lua_setfield(L, -2, "new_handle");
}
