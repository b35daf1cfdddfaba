/* usage: test-host SCENARIO JOBS.lua    prints nothing unless something is wrong */
#include "host.h"

#include <lualib.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

void expect(bool condition, const char *format, ...) {
  if (condition) return;
  va_list arguments;
  va_start(arguments, format);
  vfprintf(stderr, format, arguments);
  va_end(arguments);
  fputc('\n', stderr);
  _Exit(EXIT_FAILURE);
}

static void *allocate(void *context, void *block, size_t old_size, size_t new_size) {
  ledger *memory = context;
  size_t held = block ? old_size : 0;
  if (new_size > held) {
    size_t number = ++memory->allocations;
    if (number >= memory->fail_from && number <= memory->fail_to) return NULL;
  }
  memory->blocks += (size_t)(new_size > 0) - (size_t)(block != NULL);
  if (new_size > 0) return realloc(block, new_size);
  free(block);
  return NULL;
}

lua_State *open_state(ledger *memory) {
  *memory = (ledger){0};
  lua_State *L = lua_newstate(allocate, memory);
  expect(L != NULL, "no state");
  luaL_openlibs(L);
  return L;
}

bool load_jobs(lua_State *L, const char *path) {
  lua_settop(L, 0);
  return luaL_loadfile(L, path) == 0 && lua_pcall(L, 0, 1, 0) == 0;
}

bool run_job(lua_State *L, int job, char *answer) {
  lua_rawgeti(L, 1, job + 1);
  bool succeeded = lua_pcall(L, 0, 1, 0) == 0;
  snprintf(answer, ANSWER_SIZE, "%s", lua_type(L, -1) == LUA_TSTRING ? lua_tostring(L, -1) : "?");
  lua_settop(L, 1);
  return succeeded;
}

void close_state(lua_State *L, const ledger *memory) {
  lua_close(L);
  expect(memory->blocks == 0, "%zu blocks leaked", memory->blocks);
}

void solve_all(const char *path, answers *found) {
  ledger memory;
  lua_State *L = open_state(&memory);
  if (!load_jobs(L, path)) expect(false, "%s", lua_tostring(L, -1));
  for (found->count = 0; found->count < MAX_JOBS; found->count++) {
    lua_rawgeti(L, 1, found->count + 1);
    if (lua_isnil(L, -1)) break;
    char *answer = found->text[found->count];
    expect(run_job(L, found->count, answer), "job %d: %s", found->count + 1, answer);
  }
  expect(found->count > 0, "no jobs");
  close_state(L, &memory);
}

void expect_answer(const answers *expected, int job, const char *answer) {
  expect(strcmp(expected->text[job], answer) == 0, "job %d: expected %s, got %s", job + 1,
         expected->text[job], answer);
}

int main(int argc, char **argv) {
  static const struct {
    const char *name;
    void (*run)(const char *path);
  } scenarios[] = {{"threads", on_threads},    {"cycles", in_cycles},      {"fork", across_fork},
                   {"memory", without_memory}, {"traces", without_traces}, {"hook", under_hook}};
  for (size_t i = 0; argc == 3 && i < sizeof scenarios / sizeof scenarios[0]; i++) {
    if (strcmp(argv[1], scenarios[i].name) != 0) continue;
    scenarios[i].run(argv[2]);
    return EXIT_SUCCESS;
  }
  expect(false, "usage: test-host SCENARIO JOBS.lua");
}
