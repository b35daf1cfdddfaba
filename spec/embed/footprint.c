/* What muxq must leave as it found it. */
#include <fenv.h>
#include <float.h>
#include <locale.h>
#include <signal.h>
#include <string.h>

#include "host.h"

extern char **environ;

typedef struct {
  void (*handlers[NSIG])(int);
  bool blocked[NSIG], keeps_subnormals;
  int rounding;
  char locale[256], point;
  char **environment;
  size_t variables, globals;
} surroundings;

static void observe(lua_State *L, surroundings *s) {
  memset(s, 0, sizeof *s);
  sigset_t mask;
  pthread_sigmask(SIG_BLOCK, NULL, &mask);
  for (int number = 1; number < NSIG; number++) {
    struct sigaction action;
    if (sigaction(number, NULL, &action) == 0) s->handlers[number] = action.sa_handler;
    s->blocked[number] = sigismember(&mask, number) == 1;
  }
  volatile double least = DBL_MIN, half = least / 2;
  s->keeps_subnormals = half > 0;
  s->rounding = fegetround();
  snprintf(s->locale, sizeof s->locale, "%s", setlocale(LC_ALL, NULL));
  s->point = *localeconv()->decimal_point;
  s->environment = environ;
  while (environ[s->variables]) s->variables++;
  lua_getglobal(L, "_G");
  for (lua_pushnil(L); lua_next(L, -2); lua_pop(L, 1)) s->globals++;
  lua_pop(L, 1);
}

/* The environment names a locale with a decimal comma. */
void without_traces(const char *path) {
  answers expected;
  solve_all(path, &expected);
  expect(setlocale(LC_ALL, "") && *localeconv()->decimal_point == ',', "no decimal comma");
  ledger memory;
  surroundings before, after;
  lua_State *L = open_state(&memory);
  observe(L, &before);
  if (!load_jobs(L, path)) expect(false, "%s", lua_tostring(L, -1));
  for (int job = 0; job < expected.count; job++) {
    char answer[ANSWER_SIZE];
    run_job(L, job, answer);
    expect_answer(&expected, job, answer);
    observe(L, &after);
    expect(memcmp(&before, &after, sizeof before) == 0, "job %d changed the host", job + 1);
  }
  close_state(L, &memory);
}
