#include "bind/call.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

#include "bind/module.h"
#include "bind/object.h"
#include "bind/options.h"

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

static const char DEADLINE_KEY[] = "muxq.deadline", IDLE_KEY[] = "muxq.idle";

/* Subnormal numbers, which every decaying tail reaches, are a hundred times slower on x86. */
static void enter_float_mode(mq_call *call) {
#if defined(__x86_64__)
  call->host_float_mode = _mm_getcsr();
  _mm_setcsr(_MM_MASK_MASK | _MM_FLUSH_ZERO_ON | (call->host_float_mode & _MM_EXCEPT_MASK));
#else
  (void)call;
#endif
}

static void leave_float_mode(const mq_call *call) {
#if defined(__x86_64__)
  _mm_setcsr(call->host_float_mode);
#else
  (void)call;
#endif
}

mq_status mq_call_lua(mq_call *call, int arguments, int results) {
  leave_float_mode(call);
  int failed = lua_pcall(call->L, arguments, results, 0);
  enter_float_mode(call);
  if (failed) call->task.status = MQ_INTERRUPTED;
  return call->task.status;
}

static double deadline(lua_State *L) {
  lua_getfield(L, LUA_REGISTRYINDEX, DEADLINE_KEY);
  double time = lua_isnumber(L, -1) ? lua_tonumber(L, -1) : INFINITY;
  lua_pop(L, 1);
  return time;
}

/* Ctrl-C and hosts' time limits both work by setting a hook, so run enough Lua for it to fire. */
static mq_status poll_host(mq_task *task) {
  enum { MAX_IDLE_STEPS = 200000 };
  mq_call *call = (mq_call *)task;
  lua_State *L = call->L;
  if (!lua_checkstack(L, 4)) return MQ_OK;
  if (mq_now() > deadline(L)) {
    return mq_fail(task, MQ_LIMIT, "the time that muxq.within allows ran out; allow more seconds");
  }
  if (!lua_gethook(L)) return MQ_OK;
  int steps = lua_gethookcount(L);
  lua_getfield(L, LUA_REGISTRYINDEX, IDLE_KEY);
  lua_pushinteger(L, steps < MAX_IDLE_STEPS ? steps : MAX_IDLE_STEPS);
  return mq_call_lua(call, 1, 0);
}

mq_task *mq_call_begin(mq_call *call, lua_State *L) {
  mq_allocator allocator;
  allocator.resize = lua_getallocf(L, &allocator.context);
  mq_task_begin(&call->task, allocator);
  call->task.poll = poll_host;
  call->L = L;
  /* Under a deadline a run of short calls must end too, so the first report of work polls. */
  if (lua_checkstack(L, 1) && isfinite(deadline(L))) call->task.work = INFINITY;
  enter_float_mode(call);
  return &call->task;
}

void mq_call_end(mq_call *call) {
  mq_task *task = &call->task;
  lua_State *L = call->L;
  mq_task_end(task);
  leave_float_mode(call);
  if (task->status == MQ_INTERRUPTED) lua_error(L);
  if (task->kept_bytes > 0) mq_report_memory(L, task->kept_bytes);
  if (task->status != MQ_OK) mq_raise(L, task->status, "%s", task->message);
}

static void set_deadline(lua_State *L, double time) {
  lua_pushnumber(L, time);
  lua_setfield(L, LUA_REGISTRYINDEX, DEADLINE_KEY);
}

static bool is_callable(lua_State *L, int index) {
  if (lua_isnone(L, index) || !luaL_getmetafield(L, index, "__call"))
    return lua_isfunction(L, index);
  lua_pop(L, 1);
  return true;
}

static int core_within(lua_State *L) {
  double seconds = mq_check_number(L, 1, "muxq.within", "seconds", MQ_POSITIVE);
  if (!is_callable(L, 2)) mq_refuse(L, 2, "muxq.within", "the work", "a function");
  double outer = deadline(L);
  set_deadline(L, fmin(outer, mq_now() + seconds));
  int failed = lua_pcall(L, lua_gettop(L) - 2, LUA_MULTRET, 0);
  bool has_room = lua_checkstack(L, 2);
  if (!has_room) lua_settop(L, 2);
  set_deadline(L, outer);
  if (failed) lua_error(L);
  if (!has_room) mq_raise(L, MQ_LIMIT, "muxq.within: the work returned too many values");
  return lua_gettop(L) - 1;
}

static int core_now(lua_State *L) { return mq_return_number(L, mq_now()); }

static int core_is_terminal(lua_State *L) {
  lua_pushboolean(L, isatty(STDERR_FILENO));
  return 1;
}

/* LuaJIT runs no hooks in compiled code. */
static const char IDLE_SOURCE[] = "local function idle(steps) for _ = 0, steps do end end "
                                  "if jit then jit.off(idle) end return idle";

void mq_open_call(lua_State *L) {
  static const luaL_Reg functions[] = {
      {"within", core_within}, {"now", core_now}, {"is_terminal", core_is_terminal}, {NULL, NULL}};
  luaL_setfuncs(L, functions, 0);
  if (luaL_loadbuffer(L, IDLE_SOURCE, strlen(IDLE_SOURCE), "=muxq") != 0) lua_error(L);
  lua_call(L, 0, 1);
  lua_setfield(L, LUA_REGISTRYINDEX, IDLE_KEY);
  set_deadline(L, deadline(L)); /* so that polling never allocates the key */
}
