#include "numeric/fft.h"

#include <fftw3.h>
#include <pthread.h>

enum { MAX_LOG_LENGTH = 27 };

typedef struct {
  fftw_plan forward, backward;
} plan_pair;

/* The only global state. Plans live as long as the process: the module is never unmapped. */
static struct {
  pthread_once_t shared;
  pthread_mutex_t lock;
  plan_pair plans[MAX_LOG_LENGTH + 1];
} cache = {PTHREAD_ONCE_INIT, PTHREAD_MUTEX_INITIALIZER, {{NULL, NULL}}};

static void lock_cache(void) { pthread_mutex_lock(&cache.lock); }

static void unlock_cache(void) { pthread_mutex_unlock(&cache.lock); }

/* A fork waits for any planning of ours, so that the child inherits no held lock. */
static void share_planner(void) {
  fftw_make_planner_thread_safe();
  pthread_atfork(lock_cache, unlock_cache, unlock_cache);
}

void mq_fft_share_planner(void) { pthread_once(&cache.shared, share_planner); }

size_t mq_fft_length(size_t count) {
  size_t length = 2;
  while (length < count) length *= 2;
  return length;
}

static plan_pair plans_for(double *sample, size_t length) {
  plan_pair *pair = &cache.plans[__builtin_ctzll(length)];
  fftw_complex *spectrum = (fftw_complex *)sample;
  lock_cache();
  if (!pair->forward) {
    pair->forward = fftw_plan_dft_r2c_1d((int)length, sample, spectrum, FFTW_ESTIMATE);
  }
  if (!pair->backward) {
    pair->backward = fftw_plan_dft_c2r_1d((int)length, spectrum, sample, FFTW_ESTIMATE);
  }
  plan_pair found = *pair;
  unlock_cache();
  return found;
}

mq_status mq_fft_convolve(mq_task *task, double *a, double *b, size_t length) {
  plan_pair pair = {NULL, NULL};
  size_t tables = 4 * length * sizeof(double) + ((size_t)1 << 20);
  if (length <= (size_t)1 << MAX_LOG_LENGTH && mq_system_has_room(tables))
    pair = plans_for(a, length);
  if (!pair.forward || !pair.backward) {
    return mq_fail(task, MQ_LIMIT, "not enough memory for a transform of %zu points", length);
  }
  fftw_execute_dft_r2c(pair.forward, a, (fftw_complex *)a);
  MQ_TRY(mq_work(task, 30 * (double)length));
  fftw_execute_dft_r2c(pair.forward, b, (fftw_complex *)b);
  MQ_TRY(mq_work(task, 30 * (double)length));
  double norm = 1 / (double)length;
  for (size_t i = 0; i <= length; i += 2) {
    double real = a[i] * b[i] - a[i + 1] * b[i + 1];
    a[i + 1] = (a[i] * b[i + 1] + a[i + 1] * b[i]) * norm;
    a[i] = real * norm;
  }
  fftw_execute_dft_c2r(pair.backward, (fftw_complex *)a, a);
  return mq_work(task, 40 * (double)length);
}
