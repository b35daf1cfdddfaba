#include "sim/crew.h"

#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <time.h>

#include "numeric/kernels.h"

typedef struct {
  const mq_shift *shift;
  atomic_size_t next_run, finished_runs;
  _Atomic uint64_t messages; /* counted up to each run's target */
  atomic_bool stopped;
} crew;

/* Only the calling thread has a task. */
static bool may_go_on(mq_task *task, crew *team) {
  const mq_shift *shift = team->shift;
  if (task && !team->stopped) {
    double done = (double)team->messages / ((double)shift->target * (double)shift->run_count);
    if (shift->watch(task, shift->context, done) != MQ_OK) team->stopped = true;
  }
  return !team->stopped;
}

static void work_on(mq_task *task, crew *team, mq_run *run) {
  const mq_shift *shift = team->shift;
  mq_leg *leg = mq_leg_begin(shift->plan, run, shift->target);
  if (!leg) {
    run->end = MQ_OUT_OF_MEMORY;
    return;
  }
  uint64_t counted = 0;
  for (bool going = true; going && may_go_on(task, team);) {
    going = mq_leg_advance(leg);
    uint64_t reached = leg->messages < shift->target ? leg->messages : shift->target;
    team->messages += reached - counted;
    counted = reached;
  }
  mq_leg_finish(leg, run);
}

static void take_runs(mq_task *task, crew *team) {
  while (!team->stopped) {
    size_t index = team->next_run++;
    if (index >= team->shift->run_count) return;
    work_on(task, team, &team->shift->runs[index]);
    team->finished_runs++;
  }
}

static void *help(void *team) {
  take_runs(NULL, team);
  return NULL;
}

/* Helpers block all signals, which are the host's to handle. Fewer than wanted will do. */
static size_t hire(crew *team, pthread_t *helpers, size_t wanted) {
  if (wanted == 0) return 0;
  sigset_t all, previous;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &previous);
  size_t count = 0;
  while (count < wanted && pthread_create(&helpers[count], NULL, help, team) == 0) count++;
  pthread_sigmask(SIG_SETMASK, &previous, NULL);
  return count;
}

static void wait_for_helpers(mq_task *task, crew *team) {
  const long longest_nap = 5000000;
  struct timespec nap = {0, 20000};
  while (team->finished_runs < team->shift->run_count && may_go_on(task, team)) {
    nanosleep(&nap, NULL);
    if (nap.tv_nsec < longest_nap) nap.tv_nsec += nap.tv_nsec / 16;
  }
}

mq_status mq_crew_work(mq_task *task, const mq_shift *shift) {
  crew team = {.shift = shift};
  pthread_t helpers[MQ_MAX_THREADS];
  size_t count = hire(&team, helpers, mq_min_size(shift->threads, shift->run_count) - 1);
  take_runs(task, &team);
  wait_for_helpers(task, &team);
  for (size_t i = 0; i < count; i++) pthread_join(helpers[i], NULL);
  return task->status;
}
