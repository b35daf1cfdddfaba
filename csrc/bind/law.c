#include "bind/law.h"

#include <math.h>

#include "bind/call.h"
#include "bind/law_algebra.h"
#include "bind/module.h"
#include "bind/object.h"

enum { MAX_SAMPLES = 50000000 };

static const mq_class law_class;

mq_law **mq_law_slot(lua_State *L) { return mq_object_new(L, &law_class, sizeof(mq_law *)); }

mq_law *mq_test_law(lua_State *L, int index) {
  mq_law **slot = mq_object_test(L, index, &law_class);
  return slot ? *slot : NULL;
}

mq_law *mq_check_law(lua_State *L, int index, const char *owner, const char *name) {
  mq_law *law = mq_test_law(L, index);
  if (law) return law;
  mq_refuse(L, index, owner, name,
            "a distribution, such as dist.poisson(4) or dist.deterministic(1)");
}

mq_law *mq_check_integer_law(lua_State *L, int index, const char *owner, const char *name) {
  mq_law *law = mq_check_law(L, index, owner, name);
  if (law->support == MQ_INTEGER) return law;
  mq_raise(L, MQ_INVALID, "%s: %s is a %s law (%s), but it must be a law on whole numbers", owner,
           name, law->support == MQ_ATOMIC ? "real-valued" : "continuous", law->name);
}

mq_law *mq_check_count_law(lua_State *L, int index, const char *owner, const char *name) {
  mq_law *law = mq_check_integer_law(L, index, owner, name);
  if (law->min >= 0) return law;
  mq_raise(L, MQ_INVALID, "%s: %s takes values down to %g, but none may be negative; use clamp(0)",
           owner, name, law->min);
}

mq_law *mq_option_count_law(mq_options options, const char *name) {
  mq_option_push(options, name);
  mq_law *law = mq_check_count_law(options.L, -1, options.owner, name);
  lua_pop(options.L, 1);
  return law;
}

mq_law *mq_law_self(lua_State *L, int arguments) {
  return *(mq_law **)mq_self(L, &law_class, arguments);
}

static double answer(lua_State *L, mq_law *law, mq_law_function *question, double x) {
  mq_call call;
  double value = question(mq_call_begin(&call, L), law, x);
  mq_call_end(&call);
  return value;
}

static int push_value(lua_State *L, const mq_law *law, double value) {
  if (law->support != MQ_INTEGER) return mq_return_number(L, value);
  mq_push_whole(L, value);
  return 1;
}

double mq_check_point(lua_State *L, int index, const char *owner, const char *name) {
  if (lua_type(L, index) == LUA_TNUMBER && !isnan(lua_tonumber(L, index))) {
    return lua_tonumber(L, index);
  }
  mq_refuse(L, index, owner, name, "a number");
}

static int law_pmf(lua_State *L) {
  mq_law *law = mq_law_self(L, 1);
  if (law->support == MQ_CONTINUOUS) {
    mq_raise(L, MQ_INVALID, "pmf: the %s law is continuous; use pdf, cdf or tail", law->name);
  }
  return mq_return_number(L, answer(L, law, mq_law_mass, mq_check_point(L, 2, "pmf", "k")));
}

static int law_pdf(lua_State *L) {
  mq_law *law = mq_law_self(L, 1);
  if (law->support != MQ_CONTINUOUS) {
    mq_raise(L, MQ_INVALID, "pdf: the %s law is discrete; use pmf", law->name);
  }
  return mq_return_number(L, answer(L, law, mq_law_mass, mq_check_point(L, 2, "pdf", "x")));
}

static int law_cdf(lua_State *L) {
  mq_law *law = mq_law_self(L, 1);
  return mq_return_number(L, answer(L, law, mq_law_cdf, mq_check_point(L, 2, "cdf", "x")));
}

static int law_tail(lua_State *L) {
  mq_law *law = mq_law_self(L, 1);
  return mq_return_number(L, answer(L, law, mq_law_tail, mq_check_point(L, 2, "tail", "x")));
}

static int law_quantile(lua_State *L) {
  mq_law *law = mq_law_self(L, 1);
  double p = mq_check_number(L, 2, "quantile", "p", MQ_PROBABILITY);
  return push_value(L, law, answer(L, law, mq_law_quantile, p));
}

static int law_tail_quantile(lua_State *L) {
  mq_law *law = mq_law_self(L, 1);
  double eps = mq_check_number(L, 2, "tail_quantile", "eps", MQ_PROBABILITY);
  return push_value(L, law, answer(L, law, mq_law_tail_quantile, eps));
}

static double raw_moment(mq_task *task, mq_law *law, double order) {
  return mq_law_moment(task, law, (int)order);
}

static double mean_of(lua_State *L, mq_law *law) { return answer(L, law, raw_moment, 1); }

static double variance_of(lua_State *L, mq_law *law) {
  mq_call call;
  double variance = mq_law_variance(mq_call_begin(&call, L), law);
  mq_call_end(&call);
  return variance;
}

static int law_mean(lua_State *L) { return mq_return_number(L, mean_of(L, mq_law_self(L, 0))); }

static int law_variance(lua_State *L) {
  return mq_return_number(L, variance_of(L, mq_law_self(L, 0)));
}

static int law_std(lua_State *L) {
  return mq_return_number(L, sqrt(variance_of(L, mq_law_self(L, 0))));
}

static int law_cv(lua_State *L) {
  mq_law *law = mq_law_self(L, 0);
  double std = sqrt(variance_of(L, law));
  return mq_return_number(L, std == 0 ? 0 : std / fabs(mean_of(L, law)));
}

static int law_moment(lua_State *L) {
  mq_law *law = mq_law_self(L, 1);
  double order = mq_check_number(L, 2, "moment", "n", MQ_COUNT(0, MQ_MAX_MOMENT));
  return mq_return_number(L, answer(L, law, raw_moment, order));
}

static int law_min(lua_State *L) {
  mq_law *law = mq_law_self(L, 0);
  return push_value(L, law, law->min);
}

static int law_max(lua_State *L) {
  mq_law *law = mq_law_self(L, 0);
  return push_value(L, law, law->max);
}

static int law_support(lua_State *L) {
  static const char *const names[] = {"integer", "real", "continuous"};
  lua_pushstring(L, names[mq_law_self(L, 0)->support]);
  return 1;
}

/* Protected, because scratch memory is held meanwhile. */
static int build_table(lua_State *L) {
  const mq_points *points = lua_touserdata(L, 1);
  lua_newtable(L);
  for (size_t i = 0; i < points->count; i++) {
    mq_push_whole(L, points->values[i]);
    lua_pushnumber(L, points->weights[i]);
    lua_rawset(L, -3);
    mq_tick(L, i + 1);
  }
  return 1;
}

static int law_totable(lua_State *L) {
  mq_law *law = mq_law_self(L, 1);
  mq_range small = {.low = 1e-300, .high = 0.01};
  double omitted = isfinite(law->min) && isfinite(law->max) ? 1e-305 : 1e-40;
  if (!lua_isnoneornil(L, 2)) omitted = mq_check_number(L, 2, "totable", "eps", small);
  mq_points points;
  lua_pushcfunction(L, build_table);
  lua_pushlightuserdata(L, &points);
  mq_call call;
  mq_task *task = mq_call_begin(&call, L);
  if (mq_law_points(task, law, omitted, &points) == MQ_OK) mq_call_lua(&call, 1, 1);
  mq_call_end(&call);
  return 1;
}

static int law_sample(lua_State *L) {
  mq_law *law = mq_law_self(L, 2);
  int count = (int)mq_check_number(L, 2, "sample", "n", MQ_COUNT(0, MAX_SAMPLES));
  mq_range seeds = MQ_COUNT(-INFINITY, 0x1p53);
  double seed = lua_isnoneornil(L, 3) ? 1 : mq_check_number(L, 3, "sample", "seed", seeds);
  double *values = lua_newuserdata(L, (size_t)count * sizeof(double));
  mq_call call;
  mq_law_sample(mq_call_begin(&call, L), law, (uint64_t)(int64_t)seed, (size_t)count, values);
  mq_call_end(&call);
  lua_createtable(L, count, 0);
  for (int i = 0; i < count; i++) {
    push_value(L, law, values[i]);
    lua_rawseti(L, -2, i + 1);
    mq_tick(L, (size_t)i + 1);
  }
  return 1;
}

static int law_tostring(lua_State *L) {
  mq_law *law = mq_law_self(L, 0);
  double mean = mean_of(L, law), std = sqrt(variance_of(L, law));
  mq_push_format(L, "%s law: mean %.6g, std %.6g, from %.15g to %.15g", law->name, mean, std,
                 law->min, law->max);
  return 1;
}

static void law_destroy(void *slot) { mq_law_release(*(mq_law **)slot); }

static const luaL_Reg methods[] = {
    {"pmf", law_pmf},           {"pdf", law_pdf},
    {"cdf", law_cdf},           {"tail", law_tail},
    {"quantile", law_quantile}, {"tail_quantile", law_tail_quantile},
    {"mean", law_mean},         {"variance", law_variance},
    {"std", law_std},           {"cv", law_cv},
    {"moment", law_moment},     {"min", law_min},
    {"max", law_max},           {"support", law_support},
    {"totable", law_totable},   {"sample", law_sample},
    {"times", mq_bind_times},   {"clamp", mq_bind_clamp},
    {"scale", mq_bind_scale},   {NULL, NULL},
};

static const luaL_Reg metamethods[] = {
    {"__add", mq_bind_add},
    {"__sub", mq_bind_subtract},
    {"__unm", mq_bind_negate},
    {"__mul", mq_bind_multiply},
    {"__div", mq_bind_divide},
    {"__tostring", law_tostring},
    {NULL, NULL},
};

static const mq_class law_class = {"muxq.Law", methods, metamethods, law_destroy};

void mq_open_law(lua_State *L) { mq_class_register(L, &law_class); }
