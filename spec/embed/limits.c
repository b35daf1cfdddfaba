/* A host that runs out of memory, or of patience. */
#include <stdint.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "host.h"

static int lowest_free_descriptor(void) {
  int descriptor = dup(STDERR_FILENO);
  close(descriptor);
  return descriptor;
}

/* Lua retries after a collection, so a lone failure tests the C code and a lasting one both. */
static void starve(lua_State *L, ledger *memory, const answers *expected, int job, size_t lasting) {
  char answer[ANSWER_SIZE];
  for (size_t spared = 0;; spared++) {
    memory->fail_from = memory->allocations + spared + 1;
    memory->fail_to = memory->fail_from + lasting;
    bool succeeded = run_job(L, job, answer), reached = memory->allocations >= memory->fail_from;
    memory->fail_to = 0;
    if (succeeded) expect_answer(expected, job, answer);
    expect(succeeded || strstr(answer, "not enough memory"), "job %d, allocation %zu: %s", job + 1,
           spared + 1, answer);
    if (!reached) break;
  }
  run_job(L, job, answer);
  expect_answer(expected, job, answer);
}

/* The C module alone: the rest of loading is the Lua compiler's business. */
static void starve_loading(const char *path, const answers *expected) {
  for (size_t spared = 0;; spared++) {
    ledger memory;
    lua_State *L = open_state(&memory);
    expect(luaL_loadstring(L,
                           "return package.loadlib(package.searchpath('muxq.core', package.cpath),"
                           "'luaopen_muxq_core')") == 0 &&
               lua_pcall(L, 0, 1, 0) == 0 && lua_isfunction(L, -1),
           "the module is not found");
    memory.fail_from = memory.allocations + spared + 1;
    memory.fail_to = SIZE_MAX;
    bool loaded = lua_pcall(L, 0, 0, 0) == 0;
    memory.fail_to = 0;
    char answer[ANSWER_SIZE];
    expect(load_jobs(L, path), "the jobs do not load after allocation %zu failed", spared + 1);
    run_job(L, 0, answer);
    expect_answer(expected, 0, answer);
    close_state(L, &memory);
    if (loaded) return;
  }
}

void without_memory(const char *path) {
  answers expected;
  solve_all(path, &expected);
  int descriptor = lowest_free_descriptor();
  ledger memory;
  lua_State *L = open_state(&memory);
  /* Debian 12's LuaJIT itself crashes when an allocation fails in compiled code. */
  expect(luaL_dostring(L, "if jit then jit.off() end") == 0, "the compiler stays on");
  expect(load_jobs(L, path), "the jobs do not load");
  for (int job = 0; job < expected.count; job++) {
    starve(L, &memory, &expected, job, 0);
    starve(L, &memory, &expected, job, SIZE_MAX / 2);
  }
  /* As when Lua has no memory to call a finaliser. */
  const char *orphan = "debug.setmetatable(require('muxq').dist.poisson(1), nil)";
  expect(luaL_dostring(L, orphan) == 0, "no object without a finaliser");
  close_state(L, &memory);
  starve_loading(path, &expected);
  expect(lowest_free_descriptor() == descriptor, "a file was left open");
}

static void check_the_clock(lua_State *L, lua_Debug *event) {
  (void)event;
  lua_getfield(L, LUA_REGISTRYINDEX, "deadline");
  if ((double)clock() > lua_tonumber(L, -1)) luaL_error(L, "the host's time is up");
  lua_pop(L, 1);
}

/* Every job here would take minutes. */
void under_hook(const char *path) {
  ledger memory;
  lua_State *L = open_state(&memory);
  expect(load_jobs(L, path), "the jobs do not load");
  lua_sethook(L, check_the_clock, LUA_MASKCOUNT, 10000);
  for (int job = 0; lua_rawgeti(L, 1, job + 1), !lua_isnil(L, -1); job++) {
    char answer[ANSWER_SIZE];
    lua_pushnumber(L, (double)clock() + 0.05 * CLOCKS_PER_SEC);
    lua_setfield(L, LUA_REGISTRYINDEX, "deadline");
    run_job(L, job, answer);
    expect(strstr(answer, "the host's time is up") != NULL, "job %d: %s", job + 1, answer);
  }
  close_state(L, &memory);
}
