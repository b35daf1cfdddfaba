#include "bind/trunk_options.h"

#include <math.h>
#include <string.h>

#include "bind/law.h"

const char *const mq_discipline_names[] = {"fifo", "round_robin", "priority_round_robin",
                                           "priority_hysteresis", NULL};

static void *push_zeroed(lua_State *L, size_t count, size_t size) {
  return memset(lua_newuserdata(L, count * size), 0, count * size);
}

/* Pushes the option, and returns the length of the list that it is. */
static size_t push_list(mq_options options, const char *name, size_t most) {
  mq_option_push(options, name);
  size_t count = mq_check_list(options.L, -1, options.owner, name);
  if (count == 0) {
    mq_raise(options.L, MQ_INVALID, "%s: %s is empty, but it must list at least one entry",
             options.owner, name);
  }
  if (count > most) {
    mq_raise(options.L, MQ_LIMIT, "%s: %s has %zu entries, but the limit is %zu", options.owner,
             name, count, most);
  }
  return count;
}

static size_t listed_passes(mq_options options, const char *name) {
  int top = lua_gettop(options.L);
  bool is_list = mq_option_push(options, name) == LUA_TTABLE;
  size_t count = is_list ? push_list(options, name, MQ_MAX_LISTED_PACKETS) : 1;
  lua_settop(options.L, top);
  return count;
}

/* An option that is one number, or a list whose last entry stands for the later passes. */
static double of_pass(mq_options options, const char *name, size_t pass, mq_range range) {
  lua_State *L = options.L;
  int top = lua_gettop(L);
  char entry[32];
  if (mq_option_push(options, name) == LUA_TTABLE) {
    size_t count = (size_t)lua_rawlen(L, -1), position = pass < count ? pass + 1 : count;
    lua_rawgeti(L, -1, (int)position);
    mq_format(entry, sizeof entry, "%s[%zu]", name, position);
    name = entry;
  }
  double value = mq_check_number(L, -1, options.owner, name, range);
  lua_settop(L, top);
  return value;
}

static mq_packets read_packets(mq_options options) {
  size_t sizes = listed_passes(options, "packet"), overheads = listed_passes(options, "overhead");
  mq_packets packets = {.count = sizes > overheads ? sizes : overheads};
  packets.listed = push_zeroed(options.L, packets.count, sizeof(mq_packet));
  bool has_overhead = mq_option_given(options, "overhead");
  for (size_t pass = 0; pass < packets.count; pass++) {
    packets.listed[pass].size = of_pass(options, "packet", pass, MQ_COUNT(1, MQ_MAX_VALUE));
    if (has_overhead) packets.listed[pass].overhead = of_pass(options, "overhead", pass, MQ_BYTES);
  }
  return packets;
}

/* The first class that has the name on the stack, or the number of classes. */
static size_t class_named(lua_State *L, int index, const mq_trunk *trunk) {
  size_t size, found = 0;
  const char *name = lua_tolstring(L, index, &size);
  for (; found < trunk->class_count; found++) {
    const mq_trunk_class *class = &trunk->classes[found];
    if (class->name && class->name_size == size && memcmp(class->name, name, size) == 0) break;
  }
  return found;
}

static void read_name(mq_options options, mq_trunk *trunk, mq_trunk_class *class) {
  lua_State *L = options.L;
  int type = mq_option_push(options, "name");
  if (type == LUA_TNIL) return;
  if (type != LUA_TSTRING) mq_refuse(L, -1, options.owner, "name", "a string");
  if (class_named(L, -1, trunk) < trunk->class_count) {
    mq_refuse(L, -1, options.owner, "name", "different from the other classes' names");
  }
  class->name = lua_tolstring(L, -1, &class->name_size);
}

void mq_read_traffic(mq_options options, mq_trunk *trunk, size_t class, void *context) {
  (void)context;
  mq_option_push(options, "length");
  mq_law *length = mq_check_law(options.L, -1, options.owner, "length");
  if (length->min < 0) {
    mq_raise(options.L, MQ_INVALID,
             "%s: length takes values down to %g, but none may be negative; use clamp(0)",
             options.owner, length->min);
  }
  trunk->classes[class].length = length;
  trunk->classes[class].rate = mq_option_number(options, "rate", MQ_RATE);
}

static void read_classes(mq_options options, mq_trunk_reader reader, mq_trunk *trunk) {
  lua_State *L = options.L;
  trunk->class_count = push_list(options, "classes", MQ_MAX_CLASSES);
  int list = lua_gettop(L);
  trunk->classes = push_zeroed(L, trunk->class_count, sizeof(mq_trunk_class));
  for (size_t i = 0; i < trunk->class_count; i++) {
    char owner[64];
    mq_format(owner, sizeof owner, "%s: classes[%zu]", options.owner, i + 1);
    luaL_checkstack(L, LUA_MINSTACK, owner);
    lua_rawgeti(L, list, (int)i + 1);
    mq_options class = mq_check_options(L, -1, owner, reader.class_options);
    read_name(class, trunk, &trunk->classes[i]);
    reader.read_class(class, trunk, i, reader.context);
  }
}

void mq_read_trunk(mq_options options, mq_trunk_reader reader, mq_trunk *trunk) {
  trunk->byte_rate = mq_option_number(options, "speed", MQ_SPEED) / 8;
  trunk->discipline = mq_option_choice(options, "discipline", reader.disciplines, -1);
  trunk->nominal_load = mq_option_number_or(options, "load", MQ_RATE, NAN);
  trunk->packets = read_packets(options);
  read_classes(options, reader, trunk);
}

size_t mq_check_trunk_class(lua_State *L, int index, const char *owner, const mq_trunk *trunk) {
  size_t count = trunk->class_count, class = count;
  if (lua_type(L, index) == LUA_TSTRING) class = class_named(L, index, trunk);
  double number = lua_type(L, index) == LUA_TNUMBER ? lua_tonumber(L, index) : 0;
  if (number >= 1 && number <= (double)count && number == floor(number)) class = (size_t)number - 1;
  if (class < count) return class;
  char wanted[80];
  mq_format(wanted, sizeof wanted, "the name of a class, or an index from 1 to %zu", count);
  mq_refuse(L, index, owner, "class", wanted);
}

int mq_push_trunk_classes(lua_State *L, const mq_trunk *trunk) {
  lua_createtable(L, (int)trunk->class_count, 0);
  for (int i = 0; i < (int)trunk->class_count; i++) {
    if (trunk->classes[i].name) {
      lua_pushlstring(L, trunk->classes[i].name, trunk->classes[i].name_size);
    } else {
      lua_pushinteger(L, i + 1);
    }
    lua_rawseti(L, -2, i + 1);
  }
  return 1;
}
