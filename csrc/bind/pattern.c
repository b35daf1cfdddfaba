#include "bind/pattern.h"

#include "model/slotted/pattern.h"

static const char WANTED[] = "a string of 1s and 0s, such as \"1110\", or a list of the units that "
                             "each slot serves";

static int64_t *push_room(mq_options options, size_t slots) {
  if (slots == 0) {
    mq_raise(options.L, MQ_INVALID, "%s: pattern is empty, but it must be %s", options.owner,
             WANTED);
  }
  if (slots > MQ_MAX_SLOTS) {
    mq_raise(options.L, MQ_LIMIT, "%s: pattern has %zu slots, but the limit is %d", options.owner,
             slots, MQ_MAX_SLOTS);
  }
  return lua_newuserdata(options.L, slots * sizeof(int64_t));
}

static int64_t *read_string(mq_options options, size_t *slots) {
  const char *text = lua_tolstring(options.L, -1, slots);
  int64_t *served = push_room(options, *slots);
  for (size_t i = 0; i < *slots; i++) {
    if (text[i] != '0' && text[i] != '1') {
      mq_raise(options.L, MQ_INVALID,
               "%s: pattern is %s, whose character %zu is neither 1 nor 0; it must be %s",
               options.owner, mq_describe(options.L, -2), i + 1, WANTED);
    }
    served[i] = text[i] - '0';
  }
  return served;
}

static int64_t read_entry(mq_options options, int list, size_t slot) {
  lua_State *L = options.L;
  lua_rawgeti(L, list, (int)slot + 1);
  double units = lua_type(L, -1) == LUA_TNUMBER ? lua_tonumber(L, -1) : -1;
  if (!(units >= 0 && units <= MQ_MAX_SERVED) || units != (double)(int64_t)units) {
    const char *name = lua_pushfstring(L, "pattern[%d]", (int)slot + 1);
    mq_check_number(L, -2, options.owner, name, MQ_COUNT(0, MQ_MAX_SERVED));
  }
  lua_pop(L, 1);
  return (int64_t)units;
}

static int64_t *read_list(mq_options options, size_t *slots) {
  int list = lua_gettop(options.L);
  *slots = mq_check_list(options.L, list, options.owner, "pattern");
  int64_t *served = push_room(options, *slots);
  for (size_t i = 0; i < *slots; i++) served[i] = read_entry(options, list, i);
  return served;
}

const int64_t *mq_option_pattern(mq_options options, size_t *slots) {
  lua_State *L = options.L;
  int type = mq_option_push(options, "pattern");
  if (type == LUA_TNIL) {
    lua_pop(L, 1);
    lua_pushliteral(L, "1");
  } else if (type != LUA_TSTRING && type != LUA_TTABLE) {
    mq_refuse(L, -1, options.owner, "pattern", WANTED);
  }
  const int64_t *served =
      type == LUA_TTABLE ? read_list(options, slots) : read_string(options, slots);
  lua_remove(L, -2);
  for (size_t i = 0; i < *slots; i++) {
    if (served[i] > 0) return served;
  }
  mq_raise(L, MQ_INVALID, "%s: pattern serves in none of its %zu slots; open at least one",
           options.owner, *slots);
}

size_t mq_optional_slot(lua_State *L, int index, const char *owner, size_t slots) {
  if (lua_isnoneornil(L, index)) return slots;
  mq_range range = {.low = 1, .high = (double)slots, .whole = true};
  return (size_t)mq_check_number(L, index, owner, "the slot", range) - 1;
}
