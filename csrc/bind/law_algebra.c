#include "bind/law_algebra.h"

#include <math.h>

#include "bind/call.h"
#include "bind/law.h"
#include "dist/algebra.h"

typedef mq_law *derivation(mq_task *task, mq_law *law, double first, double second);

static int derive(lua_State *L, derivation *make, mq_law *law, double first, double second) {
  mq_law **slot = mq_law_slot(L);
  mq_call call;
  *slot = make(mq_call_begin(&call, L), law, first, second);
  mq_call_end(&call);
  return 1;
}

static mq_law *times(mq_task *task, mq_law *law, double copies, double unused) {
  (void)unused;
  return mq_law_times(task, law, copies);
}

int mq_bind_times(lua_State *L) {
  mq_law_self(L, 1);
  mq_law *law = mq_check_integer_law(L, 1, "times", "the law");
  return derive(L, times, law, mq_check_number(L, 2, "times", "n", MQ_COUNT(0, MQ_MAX_VALUE)), 0);
}

int mq_bind_clamp(lua_State *L) {
  mq_law_self(L, 2);
  mq_law *law = mq_check_integer_law(L, 1, "clamp", "the law");
  double low = mq_check_point(L, 2, "clamp", "low"), high = INFINITY;
  if (low != -INFINITY) mq_check_number(L, 2, "clamp", "low", MQ_COUNT(-INFINITY, MQ_MAX_VALUE));
  if (!lua_isnoneornil(L, 3)) high = mq_check_point(L, 3, "clamp", "high");
  if (high != INFINITY) mq_check_number(L, 3, "clamp", "high", MQ_COUNT(low, MQ_MAX_VALUE));
  return derive(L, mq_law_clamp, law, low, high);
}

int mq_bind_scale(lua_State *L) {
  mq_law *law = mq_law_self(L, 2);
  mq_range factors = {.low = 1e-30, .high = INFINITY, .limit = MQ_MAX_VALUE}, offsets = factors;
  offsets.low = -INFINITY;
  double factor = mq_check_number(L, 2, "scale", "factor", factors);
  double offset = lua_isnoneornil(L, 3) ? 0 : mq_check_number(L, 3, "scale", "offset", offsets);
  return derive(L, mq_law_affine, law, factor, offset);
}

int mq_bind_negate(lua_State *L) {
  return derive(L, mq_law_affine, mq_check_integer_law(L, 1, "-a", "a"), -1, 0);
}

/* a + b or a - b, where one of the two is a number. */
static int shift(lua_State *L, const char *owner, double sign, int number) {
  static const char *const names[] = {"", "a", "b"};
  int other = 3 - number;
  mq_law *law = mq_check_law(L, other, owner, names[other]);
  if (sign < 0 && other == 2) mq_check_integer_law(L, other, owner, names[other]);
  mq_range range = MQ_COUNT(-INFINITY, MQ_MAX_VALUE);
  range.whole = law->support == MQ_INTEGER;
  double offset = mq_check_number(L, number, owner, names[number], range);
  return derive(L, mq_law_affine, law, other == 2 ? sign : 1, other == 2 ? offset : sign * offset);
}

static int combine(lua_State *L, const char *owner, double sign) {
  if (lua_type(L, 1) == LUA_TNUMBER) return shift(L, owner, sign, 1);
  if (lua_type(L, 2) == LUA_TNUMBER) return shift(L, owner, sign, 2);
  mq_law *a = mq_check_integer_law(L, 1, owner, "a"), *b = mq_check_integer_law(L, 2, owner, "b");
  mq_law **slot = mq_law_slot(L);
  mq_call call;
  mq_task *task = mq_call_begin(&call, L);
  mq_law *term = mq_law_affine(task, b, sign, 0);
  if (term) *slot = mq_law_add(task, a, term);
  mq_law_release(term);
  mq_call_end(&call);
  return 1;
}

int mq_bind_add(lua_State *L) { return combine(L, "a + b", 1); }

int mq_bind_subtract(lua_State *L) { return combine(L, "a - b", -1); }

int mq_bind_multiply(lua_State *L) {
  mq_raise(L, MQ_INVALID,
           "a * n could mean two things; use a:times(n) for the sum of n copies, "
           "or a:scale(n) for other units");
}

int mq_bind_divide(lua_State *L) {
  mq_raise(L, MQ_INVALID, "a / n is not defined for laws; use a:scale(1 / n) for other units");
}
