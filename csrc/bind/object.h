/* Immutable userdata with checked methods. */
#ifndef MQ_OBJECT_H
#define MQ_OBJECT_H

#include "bind/error.h"

typedef struct {
  const char *name; /* also its LuaCATS class, such as "muxq.Law" */
  const luaL_Reg *methods;
  const luaL_Reg *metamethods;    /* __tostring at least */
  void (*destroy)(void *payload); /* must accept a zeroed or half-built payload */
} mq_class;

void mq_class_register(lua_State *L, const mq_class *class);

/* Pushes an object with a zeroed, 8-byte aligned payload. */
void *mq_object_new(lua_State *L, const mq_class *class, size_t size);

/* Tells the collector of memory that objects have taken outside its heap. It may run finalisers. */
void mq_report_memory(lua_State *L, size_t bytes);

/* The payload, or NULL if the value is not of the class. Raises if it has been finalised. */
void *mq_object_test(lua_State *L, int index, const mq_class *class);

/* The payload of a method's receiver. Refuses more than `arguments` further arguments. */
void *mq_self(lua_State *L, const mq_class *class, int arguments);

/* For `return mq_return_number(L, x)`. */
static inline int mq_return_number(lua_State *L, double value) {
  lua_pushnumber(L, value);
  return 1;
}

/* Pushes a whole number as an integer, so that it prints alike in both interpreters. */
void mq_push_whole(lua_State *L, double value);

#endif
