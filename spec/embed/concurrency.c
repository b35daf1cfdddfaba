/* Many states: at once, in turn, and on both sides of a fork. */
#include <fftw3.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "host.h"

enum { THREADS = 4, CYCLES = 1000 };

typedef struct {
  const char *path;
  answers found;
} solver;

static void *solve(void *context) {
  solver *self = context;
  solve_all(self->path, &self->found);
  return NULL;
}

static void *plan_transforms(void *done) {
  double *samples = fftw_alloc_real(4100);
  for (int length = 2; !atomic_load((atomic_bool *)done); length = length % 4096 + 2) {
    fftw_destroy_plan(
        fftw_plan_dft_r2c_1d(length, samples, (fftw_complex *)samples, FFTW_ESTIMATE));
    usleep(200);
  }
  fftw_free(samples);
  return NULL;
}

static void expect_same(const answers *expected, const answers *found) {
  for (int job = 0; job < expected->count; job++) expect_answer(expected, job, found->text[job]);
}

/* Only muxq makes FFTW's planner thread-safe here, so it is loaded before the host plans. */
void on_threads(const char *path) {
  ledger memory;
  lua_State *first = open_state(&memory);
  expect(load_jobs(first, path), "the jobs do not load");
  static solver solvers[THREADS];
  pthread_t planner, threads[THREADS];
  atomic_bool done = false;
  expect(pthread_create(&planner, NULL, plan_transforms, &done) == 0, "no thread");
  for (int i = 0; i < THREADS; i++) {
    solvers[i].path = path;
    expect(pthread_create(&threads[i], NULL, solve, &solvers[i]) == 0, "no thread");
  }
  for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
  atomic_store(&done, true);
  pthread_join(planner, NULL);
  answers alone;
  solve_all(path, &alone);
  for (int i = 0; i < THREADS; i++) expect_same(&alone, &solvers[i].found);
  close_state(first, &memory);
}

void in_cycles(const char *path) {
  answers expected;
  solve_all(path, &expected);
  for (int cycle = 0; cycle < CYCLES; cycle++) {
    ledger memory;
    char answer[ANSWER_SIZE];
    lua_State *L = open_state(&memory);
    expect(load_jobs(L, path), "cycle %d does not load", cycle);
    run_job(L, cycle % expected.count, answer);
    expect_answer(&expected, cycle % expected.count, answer);
    close_state(L, &memory);
  }
}

static void run_all(lua_State *L, const answers *expected) {
  for (int job = 0; job < expected->count; job++) {
    char answer[ANSWER_SIZE];
    run_job(L, job, answer);
    expect_answer(expected, job, answer);
  }
}

void across_fork(const char *path) {
  answers expected;
  solve_all(path, &expected);
  ledger memory;
  lua_State *L = open_state(&memory);
  expect(load_jobs(L, path), "the jobs do not load");
  run_all(L, &expected);
  pid_t child = fork();
  expect(child >= 0, "no fork");
  run_all(L, &expected);
  close_state(L, &memory);
  if (child == 0) _Exit(EXIT_SUCCESS);
  int status;
  expect(waitpid(child, &status, 0) == child && status == 0, "the child failed");
}
