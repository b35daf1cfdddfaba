/* The kernels under muxq.dist's builders. The builders have checked the users' arguments; the
 * checks here only keep a direct caller of the core from doing harm. */
#include <math.h>

#include "bind/call.h"
#include "bind/law.h"
#include "bind/module.h"
#include "dist/algebra.h"
#include "dist/families.h"
#include "dist/table.h"

static double argument(lua_State *L, int index, mq_range range) {
  return mq_check_number(L, index, "muxq.core", "an argument", range);
}

static mq_range values(void) { return MQ_COUNT(-INFINITY, MQ_MAX_VALUE); }

/* A builder in progress: the userdata is on the stack, and the task has begun. */
typedef struct {
  mq_call call;
  mq_law **slot;
} builder;

static mq_task *begin(builder *b, lua_State *L) {
  b->slot = mq_law_slot(L);
  return mq_call_begin(&b->call, L);
}

static int end(builder *b, mq_law *law) {
  *b->slot = law;
  mq_call_end(&b->call);
  return 1;
}

static int core_constant(lua_State *L) {
  double value = argument(L, 1, values());
  builder b;
  return end(&b, mq_law_constant(begin(&b, L), value));
}

static int core_poisson(lua_State *L) {
  double mean = argument(L, 1, MQ_NON_NEGATIVE);
  builder b;
  return end(&b, mq_law_poisson(begin(&b, L), mean));
}

/* The odds of success and failure; without the second, the first is a probability. */
static void read_odds(lua_State *L, long double *success, long double *failure) {
  bool is_probability = lua_isnoneornil(L, 3);
  *success = argument(L, 2, is_probability ? MQ_PROBABILITY : MQ_NON_NEGATIVE);
  *failure = is_probability ? 1 - *success : argument(L, 3, MQ_NON_NEGATIVE);
}

static int core_binomial(lua_State *L) {
  double trials = argument(L, 1, MQ_COUNT(0, MQ_MAX_VALUE));
  long double success, failure;
  read_odds(L, &success, &failure);
  builder b;
  return end(&b, mq_law_binomial(begin(&b, L), trials, success, failure));
}

static int core_negative_binomial(lua_State *L) {
  double successes = argument(L, 1, MQ_POSITIVE);
  long double success, failure;
  read_odds(L, &success, &failure);
  builder b;
  return end(&b, mq_law_negative_binomial(begin(&b, L), successes, success, failure));
}

static int core_uniform(lua_State *L) {
  double min = argument(L, 1, values()), max = argument(L, 2, MQ_COUNT(min, MQ_MAX_VALUE));
  builder b;
  return end(&b, mq_law_uniform(begin(&b, L), min, max));
}

static int core_exponential(lua_State *L) {
  double mean = argument(L, 1, MQ_POSITIVE);
  builder b;
  return end(&b, mq_law_exponential(begin(&b, L), mean));
}

static int core_poisson_batches(lua_State *L) {
  double rate = argument(L, 1, MQ_NON_NEGATIVE);
  mq_law *size = mq_check_count_law(L, 2, "dist.poisson_batches", "size");
  builder b;
  return end(&b, mq_law_poisson_batches(begin(&b, L), rate, size));
}

/* Copies a list of numbers into a userdata that it leaves on the stack. */
static double *read_list(lua_State *L, int index, int count, mq_range range) {
  luaL_checktype(L, index, LUA_TTABLE);
  double *numbers = lua_newuserdata(L, (size_t)count * sizeof(double));
  for (int i = 0; i < count; i++) {
    lua_rawgeti(L, index, i + 1);
    numbers[i] = argument(L, -1, range);
    lua_pop(L, 1);
  }
  return numbers;
}

static int length_of_first(lua_State *L) {
  luaL_argcheck(L, lua_istable(L, 1) && lua_rawlen(L, 1) > 0, 1, "expected a non-empty list");
  return (int)lua_rawlen(L, 1);
}

static int core_atoms(lua_State *L) {
  int count = length_of_first(L);
  mq_points points = {read_list(L, 1, count, values()), NULL, (size_t)count};
  points.weights = read_list(L, 2, count, MQ_NON_NEGATIVE);
  builder b;
  mq_task *task = begin(&b, L);
  mq_points_tidy(task, &points);
  return end(&b, mq_law_atoms(task, "discrete", MQ_INTEGER, &points));
}

static int core_mixture(lua_State *L) {
  int count = length_of_first(L);
  double *weights = read_list(L, 2, count, MQ_POSITIVE);
  mq_law **parts = lua_newuserdata(L, (size_t)count * sizeof(mq_law *));
  for (int i = 0; i < count; i++) {
    lua_rawgeti(L, 1, i + 1);
    parts[i] = mq_check_law(L, -1, "dist.mixture", "a part");
    lua_pop(L, 1);
  }
  builder b;
  return end(&b, mq_law_mixture(begin(&b, L), parts, weights, (size_t)count));
}

static int core_is_law(lua_State *L) {
  mq_check_arguments(L, "dist.is_law", 1);
  lua_pushboolean(L, mq_test_law(L, 1) != NULL);
  return 1;
}

void mq_open_dist(lua_State *L) {
  static const luaL_Reg functions[] = {
      {"constant", core_constant},
      {"poisson", core_poisson},
      {"binomial", core_binomial},
      {"negative_binomial", core_negative_binomial},
      {"uniform", core_uniform},
      {"exponential", core_exponential},
      {"poisson_batches", core_poisson_batches},
      {"atoms", core_atoms},
      {"mixture", core_mixture},
      {"is_law", core_is_law},
      {NULL, NULL},
  };
  luaL_setfuncs(L, functions, 0);
}
