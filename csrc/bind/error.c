#include "bind/error.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "bind/module.h"
#include "numeric/kernels.h"

static const char *const KINDS[] = {"invalid", "unstable", "limit", "inaccurate", "input", NULL};
static const char ROOT_KEY[] = "muxq.root";

static void push_callers_place(lua_State *L) {
  lua_getfield(L, LUA_REGISTRYINDEX, ROOT_KEY);
  size_t length = 0;
  const char *root = lua_tolstring(L, -1, &length);
  lua_Debug frame;
  for (int level = 1; lua_getstack(L, level, &frame) && lua_getinfo(L, "Sl", &frame); level++) {
    if (frame.currentline <= 0 || (root && strncmp(frame.source, root, length) == 0)) continue;
    lua_pushfstring(L, "%s:%d: ", frame.short_src, frame.currentline);
    return;
  }
  lua_pushliteral(L, "");
}

static _Noreturn void raise_message(lua_State *L, const char *kind, const char *message) {
  luaL_checkstack(L, 4, "muxq");
  push_callers_place(L);
  lua_pushfstring(L, "muxq: %s: %s", kind, message);
  lua_concat(L, 2);
  lua_error(L);
  __builtin_unreachable();
}

void mq_raise(lua_State *L, mq_status kind, const char *format, ...) {
  char message[MQ_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  mq_vformat(message, sizeof message, format, arguments);
  va_end(arguments);
  raise_message(L, KINDS[kind - MQ_INVALID], message);
}

void mq_push_format(lua_State *L, const char *format, ...) {
  char text[MQ_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  mq_vformat(text, sizeof text, format, arguments);
  va_end(arguments);
  lua_pushstring(L, text);
}

static void describe_number(lua_State *L, double value) {
  /* Fifteen digits would show a near miss such as 3.0000000000000004 as a whole number. */
  bool near_miss = value != round(value) && fabs(value - round(value)) < 1e-14 * fabs(value);
  if (isnan(value)) {
    lua_pushliteral(L, "NaN");
  } else {
    mq_push_format(L, "%.*g", near_miss ? 17 : 15, value);
  }
}

static void describe_string(lua_State *L, int index) {
  enum { SHOWN = 40 };
  size_t length;
  const char *text = lua_tolstring(L, index, &length);
  size_t shown = mq_min_size(length, SHOWN);
  while (shown > 0 && (text[shown] & 0xC0) == 0x80) shown--; /* whole UTF-8 characters */
  char copy[SHOWN + 1] = {0};
  for (size_t i = 0; i < shown; i++) copy[i] = (char)((unsigned char)text[i] < ' ' ? '?' : text[i]);
  lua_pushfstring(L, "\"%s%s\"", copy, shown < length ? "..." : "");
}

const char *mq_describe(lua_State *L, int index) {
  index = lua_absindex(L, index);
  luaL_checkstack(L, 4, "muxq");
  int type = lua_type(L, index);
  if (type == LUA_TNUMBER) {
    describe_number(L, lua_tonumber(L, index));
  } else if (type == LUA_TSTRING) {
    describe_string(L, index);
  } else if (type == LUA_TBOOLEAN) {
    lua_pushstring(L, lua_toboolean(L, index) ? "true" : "false");
  } else if (type == LUA_TNIL || type == LUA_TNONE) {
    lua_pushliteral(L, "missing");
  } else if (luaL_getmetafield(L, index, "__name")) {
    lua_pushfstring(L, "a %s", lua_isstring(L, -1) ? lua_tostring(L, -1) : "value");
    lua_remove(L, -2);
  } else {
    lua_pushfstring(L, "a %s", lua_typename(L, type));
  }
  return lua_tostring(L, -1);
}

static size_t edit_distance(const char *a, const char *b) {
  enum { LONGEST = 48 };
  size_t row[LONGEST + 1], length = mq_min_size(strlen(b), LONGEST);
  for (size_t j = 0; j <= length; j++) row[j] = j;
  for (size_t i = 0; i < LONGEST && a[i]; i++) {
    size_t diagonal = row[0]++;
    for (size_t j = 1; j <= length; j++) {
      size_t replaced = diagonal + (tolower((unsigned char)a[i]) != b[j - 1]);
      diagonal = row[j];
      row[j] = mq_min_size(replaced, mq_min_size(row[j], row[j - 1]) + 1);
    }
  }
  return row[length];
}

const char *mq_nearest(const char *word, const char *const *names, bool *is_close) {
  const char *best = "";
  size_t least = SIZE_MAX;
  for (; *names; names++) {
    bool contains =
        strlen(word) > 2 && strlen(*names) > 2 && (strstr(word, *names) || strstr(*names, word));
    size_t distance = 2 * edit_distance(word, *names);
    if (contains) distance = mq_min_size(distance, 3);
    if (distance >= least) continue;
    least = distance;
    best = *names;
  }
  *is_close = least <= 4;
  return best;
}

const char *mq_join(lua_State *L, const char *const *names) {
  lua_pushliteral(L, "");
  for (const char *const *name = names; *name; name++) {
    lua_pushfstring(L, "%s'%s'", name == names ? "" : ", ", *name);
    lua_concat(L, 2);
  }
  return lua_tostring(L, -1);
}

static int core_raise(lua_State *L) {
  raise_message(L, KINDS[luaL_checkoption(L, 1, NULL, KINDS)], luaL_checkstring(L, 2));
}

static int core_describe(lua_State *L) {
  lua_settop(L, 1);
  mq_describe(L, 1);
  return 1;
}

/* Frames whose source starts with this prefix are muxq's own. */
static int core_set_root(lua_State *L) {
  luaL_checkstring(L, 1);
  lua_settop(L, 1);
  lua_setfield(L, LUA_REGISTRYINDEX, ROOT_KEY);
  return 0;
}

void mq_open_error(lua_State *L) {
  static const luaL_Reg functions[] = {{"raise", core_raise},
                                       {"describe", core_describe},
                                       {"set_root", core_set_root},
                                       {NULL, NULL}};
  luaL_setfuncs(L, functions, 0);
}
