#include "bind/object.h"

#include <math.h>
#include <string.h>

#include "bind/module.h"
#include "bind/options.h"

/* Lua skips a finaliser that it has no memory to call. So payloads lie outside their userdata, in a
 * ring that is swept when the state closes. */
typedef struct body {
  struct body *previous, *next;
  const mq_class *class;
  mq_pool pool; /* holds the body itself */
} body;

typedef struct {
  body head;
  bool swept;
  size_t unreported; /* bytes that the collector has not been told of */
} ring;

typedef struct {
  body *body; /* NULL once finalised */
  const ring *ring;
} object;

static const char RING_KEY[] = "muxq.objects";

static void *payload_of(body *b) { return b + 1; }

static bool is_alive(const object *self) { return self->body && !self->ring->swept; }

static void destroy(body *b) {
  b->previous->next = b->next;
  b->next->previous = b->previous;
  if (b->class->destroy) b->class->destroy(payload_of(b));
  mq_pool_clear(&b->pool);
}

static int sweep(lua_State *L) {
  ring *all = lua_touserdata(L, lua_upvalueindex(1));
  all->swept = true;
  while (all->head.next != &all->head) destroy(all->head.next);
  return 0;
}

static ring *ring_of(lua_State *L) {
  lua_getfield(L, LUA_REGISTRYINDEX, RING_KEY);
  ring *all = lua_touserdata(L, -1);
  lua_pop(L, 1);
  return all;
}

/* Made before any object, and so finalised after them all. */
static void make_ring(lua_State *L) {
  ring *all = lua_newuserdata(L, sizeof *all);
  *all = (ring){.head = {.previous = &all->head, .next = &all->head}};
  lua_newtable(L);
  lua_pushlightuserdata(L, all);
  lua_pushcclosure(L, sweep, 1);
  lua_setfield(L, -2, "__gc");
  lua_setmetatable(L, -2);
  lua_setfield(L, LUA_REGISTRYINDEX, RING_KEY);
}

static const mq_class *class_of_closure(lua_State *L) {
  return lua_touserdata(L, lua_upvalueindex(1));
}

static int finalise(lua_State *L) {
  object *self = luaL_testudata(L, 1, class_of_closure(L)->name);
  if (!self || !is_alive(self)) return 0;
  destroy(self->body);
  self->body = NULL;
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

void mq_report_memory(lua_State *L, size_t bytes) {
  enum { WORTH_A_STEP = 16384 };
  ring *all = ring_of(L);
  all->unreported += bytes;
  if (all->unreported < WORTH_A_STEP) return;
  int kilobytes = (int)(all->unreported >> 10);
  all->unreported = 0;
  if (lua_gc(L, LUA_GCISRUNNING, 0) != 0) lua_gc(L, LUA_GCSTEP, kilobytes);
}

void *mq_object_new(lua_State *L, const mq_class *class, size_t size) {
  ring *all = ring_of(L);
  if (all->swept)
    mq_raise(L, MQ_INVALID, "the Lua state is closing; make a %s sooner", class->name);
  object *self = lua_newuserdata(L, sizeof *self);
  *self = (object){NULL, all};
  luaL_setmetatable(L, class->name);
  mq_pool pool = {.newest = NULL};
  pool.allocator.resize = lua_getallocf(L, &pool.allocator.context);
  body *b = mq_pool_take(&pool, sizeof *b + size);
  if (!b) mq_raise(L, MQ_LIMIT, "not enough memory for a %s; keep fewer results", class->name);
  *b = (body){&all->head, all->head.next, class, pool};
  all->unreported += sizeof *b + size;
  b->next->previous = b;
  all->head.next = self->body = b;
  return memset(payload_of(b), 0, size);
}

void *mq_object_test(lua_State *L, int index, const mq_class *class) {
  object *self = lua_type(L, index) == LUA_TUSERDATA ? luaL_testudata(L, index, class->name) : NULL;
  if (!self) return NULL;
  if (!is_alive(self)) {
    mq_raise(L, MQ_INVALID, "this %s has been finalised; make a new one", class->name);
  }
  return payload_of(self->body);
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
  if (!ring_of(L)) make_ring(L);
  lua_pushcfunction(L, core_new_handle);
  lua_setfield(L, -2, "new_handle");
}
