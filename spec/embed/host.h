/* A host that tries muxq as programs embed it. Each scenario runs the jobs of a Lua file, which
 * returns a list of functions, and each of those a string that sums up its answers. */
#ifndef HOST_H
#define HOST_H

#include <lauxlib.h>
#include <lua.h>
#include <stdbool.h>

/* Counts a state's blocks (LuaJIT misreports the size of a half-built closure), and refuses the
 * allocations from number `fail_from` to `fail_to`. */
typedef struct {
  size_t blocks, allocations, fail_from, fail_to;
} ledger;

enum { MAX_JOBS = 32, ANSWER_SIZE = 512 };

typedef struct {
  int count;
  char text[MAX_JOBS][ANSWER_SIZE];
} answers;

/* Ends the program with the message unless the condition holds. */
void expect(bool condition, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* A state with the standard libraries alone. */
lua_State *open_state(ledger *memory);

/* Leaves the list of jobs at index 1, or returns false with the error on the stack. */
bool load_jobs(lua_State *L, const char *path);

/* Copies the job's answer, or its error. */
bool run_job(lua_State *L, int job, char *answer);

/* Closes the state, which must give back every block. */
void close_state(lua_State *L, const ledger *memory);

/* The answers of all the jobs, in a new state. */
void solve_all(const char *path, answers *found);
void expect_answer(const answers *expected, int job, const char *answer);

void on_threads(const char *path);
void in_cycles(const char *path);
void across_fork(const char *path);
void without_memory(const char *path);
void without_traces(const char *path);
void under_hook(const char *path);

#endif
