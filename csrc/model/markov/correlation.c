/* Covariances come from powers of the transition matrix, with the stationary law taken out of each
 * row so that they decay to 0 and not to rounding noise. A long lag is reached by squaring, in
 * states^3 log(lag) operations, and the limit of the dispersion by solving Poisson's equation. */
#include "model/markov/correlation.h"

#include <math.h>
#include <string.h>

#include "model/markov/visits.h"
#include "numeric/kernels.h"

/* With Q the centred matrix and d the centred means, a run of n slots keeps three vectors: */
enum {
  LAST,     /* Q^n d */
  SUM,      /* the sum of Q^k d for k from 1 to n */
  WEIGHTED, /* the sum of (n - k) Q^k d */
  PARTS
};

typedef struct {
  double slots;
  double *at; /* PARTS vectors */
} run;

typedef struct {
  size_t states;
  double *power, *spare; /* Q^n for the n of `block` */
  run block, whole;
} doubling;

static double centred(const mq_process *process, size_t state) {
  return process->means[state] - process->mean;
}

static double covariance_with(const mq_process *process, const double *later) {
  long double total = 0;
  for (size_t s = 0; s < process->states; s++) {
    total += (long double)process->stationary[s] * centred(process, s) * later[s];
  }
  return (double)total;
}

double mq_process_variance(mq_task *task, const mq_process *process) {
  long double total = 0;
  for (size_t s = 0; s < process->states; s++) {
    double spread = mq_law_variance(task, process->arrivals[s]);
    total += process->stationary[s] * (spread + centred(process, s) * centred(process, s));
  }
  return (double)total;
}

/* Puts the block before the run, which may be the block itself. */
static void prepend_block(const doubling *d, run *rest) {
  size_t n = d->states;
  const double *block = d->block.at;
  double *next = d->spare;
  for (size_t s = 0; s < n; s++) {
    for (size_t part = 0; part < PARTS; part++) {
      next[part * n + s] = mq_dot(d->power + s * n, rest->at + part * n, n);
    }
    next[SUM * n + s] += block[SUM * n + s];
    next[WEIGHTED * n + s] += block[WEIGHTED * n + s] + rest->slots * block[SUM * n + s];
  }
  memcpy(rest->at, next, PARTS * n * sizeof(double));
  rest->slots += d->block.slots;
}

static mq_status double_block(mq_task *task, doubling *d) {
  enum { ROWS = 96 };
  size_t n = d->states;
  prepend_block(d, &d->block);
  memset(d->spare, 0, n * n * sizeof(double));
  for (size_t row = 0; row < n; row += ROWS) {
    mq_gemm((mq_matrix){d->spare + row * n, n}, (mq_matrix){d->power + row * n, n},
            (mq_matrix){d->power, n}, mq_min_size(ROWS, n - row), n, n);
    MQ_TRY(mq_work(task, (double)(ROWS * n * n) / 4));
  }
  memcpy(d->power, d->spare, n * n * sizeof(double));
  return MQ_OK;
}

static mq_status start_doubling(mq_task *task, const mq_process *process, doubling *d) {
  size_t n = process->states;
  *d = (doubling){n,
                  mq_vector(task, n * n),
                  mq_vector(task, n * (n + PARTS)),
                  {1, mq_vector(task, PARTS * n)},
                  {0, mq_vector(task, PARTS * n)}};
  if (!d->power || !d->spare || !d->block.at || !d->whole.at) return mq_failure(task);
  memcpy(d->power, process->transitions, n * n * sizeof(double));
  for (size_t s = 0; s < n; s++) d->whole.at[s] = centred(process, s);
  for (size_t s = 0; s < n; s++) {
    mq_axpy(d->power + s * n, -1, process->stationary, n);
    d->block.at[s] = d->block.at[SUM * n + s] = mq_dot(d->power + s * n, d->whole.at, n);
  }
  return MQ_OK;
}

/* The covariance of the first slot's arrivals with one part of a run. */
static double covariance_of_run(mq_task *task, const mq_process *process, uint64_t slots,
                                size_t part) {
  doubling d;
  if (start_doubling(task, process, &d) != MQ_OK) return NAN;
  for (uint64_t blocks = slots; blocks > 0 && task->status == MQ_OK;) {
    if (blocks % 2 == 0 && blocks > d.states / 8) {
      double_block(task, &d);
      blocks /= 2;
    } else {
      prepend_block(&d, &d.whole);
      mq_work(task, (double)(PARTS * d.states * d.states));
      blocks--;
    }
  }
  return covariance_with(process, d.whole.at + part * d.states);
}

double mq_process_autocorrelation(mq_task *task, const mq_process *process, uint64_t lag) {
  if (lag == 0) return 1;
  double variance = mq_process_variance(task, process);
  return variance > 0 ? covariance_of_run(task, process, lag, LAST) / variance : 0;
}

static bool classes_differ(const mq_process *process) {
  return process->classes > 1 && process->busiest_mean > process->mean * (1 + 1e-13);
}

/* The sum of the covariances at all positive lags, by stopping the chain at each class's root. */
static double summed_covariance(mq_task *task, const mq_process *process) {
  size_t n = process->states;
  double *moves = mq_vector(task, n * (n + 2 + MQ_VISITS_SPACE));
  if (!moves) return NAN;
  double *reward = moves + n * n, *later = reward + n, *leaving = later + n;
  for (size_t s = 0; s < n; s++) {
    bool stops = process->root[s] == s;
    leaving[s] = stops;
    reward[s] = stops ? 0 : centred(process, s);
    if (!stops) memcpy(moves + s * n, process->transitions + s * n, n * sizeof(double));
  }
  if (!mq_expected_visits(moves, leaving, n)) {
    mq_task_record(task, MQ_INACCURATE, "the transitions are too rare; give a number of slots");
  }
  for (size_t s = 0; s < n; s++) later[s] = mq_dot(moves + s * n, reward, n) - centred(process, s);
  return covariance_with(process, later);
}

double mq_process_dispersion(mq_task *task, const mq_process *process, uint64_t slots) {
  if (process->mean == 0) return 0;
  if (slots == 0 && classes_differ(process)) return INFINITY;
  double covariance = slots == 0
                          ? summed_covariance(task, process)
                          : covariance_of_run(task, process, slots, WEIGHTED) / (double)slots;
  /* Periodic arrivals cancel to 0, which rounding may overshoot. */
  return fmax(mq_process_variance(task, process) + 2 * covariance, 0) / process->mean;
}
