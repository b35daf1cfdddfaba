/* Weigh each step of the chain by E[exp(rate * (arrivals - mean capacity))]. The decay rate is
 * where the spectral radius of that matrix returns to 1, and the radius is below 1 just when
 * elimination meets only positive pivots: so bisection finds it, in 20 states^3 operations. */
#include "model/markov/decay.h"

#include <math.h>

#include "numeric/kernels.h"

static const double SLOWEST = 1e-20, STEEPEST = 20;

/* A pivot is 1 less a diagonal entry. Near 1 that cancels, and it is better found from the row's
 * other entries and what its sum lacks of 1, which expm1 gives in full. */
typedef struct {
  size_t states;
  double *moves;
  double *lack, *lack_terms; /* and the sum of the magnitudes that went into it */
} tilted_chain;

static long double mean_capacity(const mq_system *system) {
  long double total = 0;
  for (size_t slot = 0; slot < system->slots; slot++) total += system->capacity[slot];
  return total / (long double)system->slots;
}

static void tilt_state(const mq_system *system, size_t to, long double rate, long double capacity,
                       const tilted_chain *chain) {
  const mq_emission *emission = &system->emissions[to];
  long double weight = 0, gain = 0;
  for (size_t k = 0; k < emission->count; k++) {
    if (emission->mass[k] == 0) continue;
    long double exponent = fminl(rate * ((long double)(emission->low + k) - capacity), 600);
    long double more = expm1l(exponent);
    gain += emission->mass[k] * more;
    weight += emission->mass[k] * (exponent > -1 ? 1 + more : expl(exponent));
  }
  for (size_t from = 0, n = chain->states; from < n; from++) {
    double chance = system->process->stationary[from] > 0 ? system->into[to * n + from] : 0;
    chain->moves[from * n + to] = (double)(chance * weight);
    chain->lack[from] -= (double)(chance * gain);
    chain->lack_terms[from] += fabs((double)(chance * gain));
  }
}

static bool eliminate(const tilted_chain *chain, size_t k) {
  size_t n = chain->states, rest = n - k - 1;
  const double *row = chain->moves + k * n + k;
  double others = mq_sum(row + 1, rest);
  double pivot = others + chain->lack_terms[k] < 1 ? others + chain->lack[k] : 1 - row[0];
  if (!(pivot > 0)) return false;
  for (size_t i = k + 1; i < n; i++) {
    double *below = chain->moves + i * n + k, share = below[0] / pivot;
    if (share == 0) continue;
    mq_axpy(below + 1, share, row + 1, rest);
    chain->lack[i] += share * chain->lack[k];
    chain->lack_terms[i] += share * chain->lack_terms[k];
  }
  return true;
}

static bool is_short_of_root(mq_task *task, const mq_system *system, const tilted_chain *chain,
                             double rate) {
  size_t n = chain->states;
  long double capacity = mean_capacity(system);
  for (size_t s = 0; s < n; s++) {
    chain->lack[s] = chain->lack_terms[s] = system->process->stationary[s] == 0;
  }
  for (size_t s = 0; s < n; s++) {
    tilt_state(system, s, rate, capacity, chain);
    if (mq_work(task, 100 * (double)system->emissions[s].count) != MQ_OK) return false;
  }
  for (size_t k = 0; k < n; k++) {
    if (!eliminate(chain, k) || mq_work(task, (double)(n * (n - k))) != MQ_OK) return false;
  }
  return true;
}

/* 1 if every class's queue drifts down, -1 if every one drifts up, and otherwise 0. */
static int common_drift(const mq_system *system) {
  const mq_process *process = system->process;
  double capacity = (double)mean_capacity(system), margin = 0;
  if (system->buffer != MQ_NO_BUFFER) margin = 1e-9 * capacity;
  bool down = true, up = true;
  for (size_t s = 0; s < system->states; s++) {
    if (process->stationary[s] == 0) continue;
    down &= process->class_mean[process->root[s]] < capacity - margin;
    up &= process->class_mean[process->root[s]] > capacity + margin;
  }
  return down - up;
}

double mq_decay_rate(mq_task *task, const mq_system *system) {
  enum { BISECTIONS = 58 };
  size_t n = system->states;
  double sign = common_drift(system), low = SLOWEST, high = STEEPEST;
  if (sign == 0) return 0;
  double *space = mq_vector(task, n * (n + 2));
  if (!space) return NAN;
  tilted_chain chain = {n, space + 2 * n, space, space + n};
  for (int i = 0; i < BISECTIONS && task->status == MQ_OK; i++) {
    double middle = sqrt(low * high);
    *(is_short_of_root(task, system, &chain, sign * middle) ? &low : &high) = middle;
  }
  mq_pool_give_back(&task->scratch, space);
  return sign * (high < STEEPEST ? high : INFINITY);
}
