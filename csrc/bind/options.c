#include "bind/options.h"

#include <math.h>
#include <string.h>

#include "bind/call.h"

void mq_refuse(lua_State *L, int index, const char *owner, const char *name, const char *wanted) {
  mq_raise(L, MQ_INVALID, "%s: %s is %s, but it must be %s", owner, name, mq_describe(L, index),
           wanted);
}

static bool within(double value, mq_range range) {
  return isfinite(value) && (range.above_low ? value > range.low : value >= range.low) &&
         (range.below_high ? value < range.high : value <= range.high) &&
         (!range.whole || value == floor(value));
}

static void describe_range(char *text, size_t size, mq_range range) {
  char low[48] = "", high[48] = "";
  if (isfinite(range.low)) {
    mq_format(low, sizeof low, " %s %.15g", range.above_low ? "above" : "of at least", range.low);
  }
  if (isfinite(range.high)) {
    mq_format(high, sizeof high, "%s %s %.15g", *low ? " and" : "",
              range.below_high ? "below" : "at most", range.high);
  }
  mq_format(text, size, "a %s number%s%s", range.whole ? "whole" : "finite", low, high);
}

double mq_check_number(lua_State *L, int index, const char *owner, const char *name,
                       mq_range range) {
  double value = lua_type(L, index) == LUA_TNUMBER ? lua_tonumber(L, index) : NAN;
  if (!within(value, range)) {
    char wanted[128];
    describe_range(wanted, sizeof wanted, range);
    mq_refuse(L, index, owner, name, wanted);
  }
  if (range.limit > 0 && fabs(value) > range.limit) {
    mq_raise(L, MQ_LIMIT, "%s: %s is %.15g, but the limit is %.15g", owner, name, value,
             range.limit);
  }
  return value;
}

static int position_in(lua_State *L, int index, const char *const *names) {
  if (lua_type(L, index) != LUA_TSTRING) return -1;
  size_t length;
  const char *word = lua_tolstring(L, index, &length);
  for (int i = 0; names[i]; i++) {
    if (*word == *names[i] && strcmp(word, names[i]) == 0 && strlen(word) == length) return i;
  }
  return -1;
}

int mq_check_choice(lua_State *L, int index, const char *owner, const char *name,
                    const char *const *choices) {
  int position = position_in(L, index, choices);
  if (position >= 0) return position;
  index = lua_absindex(L, index);
  if (index > lua_gettop(L)) lua_settop(L, index);
  mq_refuse(L, index, owner, name, lua_pushfstring(L, "one of %s", mq_join(L, choices)));
}

void mq_tick(lua_State *L, size_t count) {
  enum { STRIDE = 1 << 18 };
  if (count % STRIDE != 0) return;
  mq_call call;
  mq_poll(mq_call_begin(&call, L));
  mq_call_end(&call);
}

size_t mq_check_list(lua_State *L, int index, const char *owner, const char *name) {
  index = lua_absindex(L, index);
  if (!lua_istable(L, index)) mq_refuse(L, index, owner, name, "a list");
  size_t length = (size_t)lua_rawlen(L, index), keys = 0;
  for (lua_pushnil(L); lua_next(L, index); lua_pop(L, 1), keys++) {
    double key = lua_type(L, -2) == LUA_TNUMBER ? lua_tonumber(L, -2) : 0;
    if (key >= 1 && key <= (double)length && key == floor(key)) continue;
    mq_raise(L, MQ_INVALID, "%s: %s has the key %s, but it must be a list numbered 1, 2, ...",
             owner, name, mq_describe(L, -2));
  }
  if (keys == length) return length;
  mq_raise(L, MQ_INVALID, "%s: %s has a nil among its %zu entries; fill the gap", owner, name,
           length);
}

static _Noreturn void refuse_surplus(lua_State *L, int index, const char *owner) {
  bool in_module = strchr(owner, '.') != NULL;
  mq_raise(L, MQ_INVALID, "%s was given too many arguments, among them %s; leave it out%s", owner,
           mq_describe(L, index),
           in_module ? ", or see that options share one table and the call has no colon" : "");
}

void mq_check_arguments(lua_State *L, const char *owner, int most) {
  for (int index = lua_gettop(L); index > most; index--) {
    if (!lua_isnil(L, index)) refuse_surplus(L, index, owner);
  }
}

static _Noreturn void refuse_key(lua_State *L, int key, const char *owner,
                                 const char *const *known) {
  if (lua_type(L, key) != LUA_TSTRING) {
    const char *value = mq_describe(L, key + 1);
    mq_raise(L, MQ_INVALID, "%s: an option (%s) has no name; the options are %s", owner, value,
             mq_join(L, known));
  }
  bool is_close;
  const char *word = lua_tostring(L, key), *nearest = mq_nearest(word, known, &is_close);
  mq_raise(L, MQ_INVALID, "%s: unknown option '%.60s'; did you mean '%s'?%s%s", owner, word,
           nearest, is_close ? "" : " The options are ", is_close ? "" : mq_join(L, known));
}

/* Options are read raw, so one that only __index supplies would be ignored in silence. */
static void refuse_inherited(lua_State *L, int index, const char *owner, const char *const *known) {
  if (!luaL_getmetafield(L, index, "__index")) return;
  lua_pop(L, 1);
  for (; *known; known++) {
    if (mq_option_given((mq_options){L, index, owner}, *known)) continue;
    lua_getfield(L, index, *known);
    if (!lua_isnil(L, -1)) {
      mq_raise(L, MQ_INVALID, "%s: %s comes from the table's metatable; put it in the table itself",
               owner, *known);
    }
    lua_pop(L, 1);
  }
}

mq_options mq_check_options(lua_State *L, int index, const char *owner, const char *const *known) {
  index = lua_absindex(L, index);
  if (!lua_istable(L, index)) {
    if (index > lua_gettop(L)) lua_settop(L, index);
    const char *wanted = lua_pushfstring(L, "a table of named options: %s", mq_join(L, known));
    mq_refuse(L, index, owner, "the argument", wanted);
  }
  for (lua_pushnil(L); lua_next(L, index); lua_pop(L, 1)) {
    if (position_in(L, -2, known) < 0) refuse_key(L, lua_gettop(L) - 1, owner, known);
  }
  refuse_inherited(L, index, owner, known);
  return (mq_options){L, index, owner};
}

int mq_option_push(mq_options options, const char *name) {
  lua_pushstring(options.L, name);
  lua_rawget(options.L, options.index);
  return lua_type(options.L, -1);
}

bool mq_option_given(mq_options options, const char *name) {
  bool given = mq_option_push(options, name) != LUA_TNIL;
  lua_pop(options.L, 1);
  return given;
}

double mq_option_number(mq_options options, const char *name, mq_range range) {
  mq_option_push(options, name);
  double value = mq_check_number(options.L, -1, options.owner, name, range);
  lua_pop(options.L, 1);
  return value;
}

double mq_option_number_or(mq_options options, const char *name, mq_range range, double fallback) {
  return mq_option_given(options, name) ? mq_option_number(options, name, range) : fallback;
}

bool mq_option_boolean(mq_options options, const char *name, bool fallback) {
  int type = mq_option_push(options, name);
  if (type != LUA_TNIL && type != LUA_TBOOLEAN) {
    mq_refuse(options.L, -1, options.owner, name, "true or false");
  }
  bool value = type == LUA_TNIL ? fallback : lua_toboolean(options.L, -1);
  lua_pop(options.L, 1);
  return value;
}

int mq_option_choice(mq_options options, const char *name, const char *const *choices,
                     int fallback) {
  bool defaulted = mq_option_push(options, name) == LUA_TNIL && fallback >= 0;
  int position =
      defaulted ? fallback : mq_check_choice(options.L, -1, options.owner, name, choices);
  lua_pop(options.L, 1);
  return position;
}
