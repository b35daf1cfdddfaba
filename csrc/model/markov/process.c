#include "model/markov/process.h"

#include <math.h>
#include <string.h>

#include "dist/algebra.h"
#include "dist/table.h"
#include "numeric/chain.h"

mq_process *mq_process_new(mq_task *task, size_t states) {
  mq_pool pool = mq_pool_new(task);
  mq_process *process = mq_alloc(task, &pool, 1, sizeof *process);
  double *numbers = mq_alloc(task, &pool, states * (states + 3), sizeof(double));
  mq_law **arrivals = mq_alloc(task, &pool, states, sizeof(mq_law *));
  size_t *root = mq_alloc(task, &pool, states, sizeof(size_t));
  if (!process || !numbers || !arrivals || !root) {
    mq_pool_clear(&pool);
    return NULL;
  }
  *process = (mq_process){.states = states,
                          .stationary = numbers,
                          .means = numbers + states,
                          .class_mean = numbers + 2 * states,
                          .transitions = numbers + 3 * states,
                          .arrivals = arrivals,
                          .root = root,
                          .references = 1,
                          .pool = pool};
  return process;
}

mq_process *mq_process_retain(mq_process *process) {
  process->references++;
  return process;
}

void mq_process_release(mq_process *process) {
  if (!process || --process->references > 0) return;
  for (size_t s = 0; s < process->states; s++) mq_law_release(process->arrivals[s]);
  mq_pool_clear(&process->pool);
}

static bool linked(const mq_process *process, size_t a, size_t b) {
  const double *p = process->transitions;
  return p[a * process->states + b] > 0 || p[b * process->states + a] > 0;
}

/* Among recurrent states a link in either direction means the same class. */
static void add_class(mq_process *process, size_t root, double *unclaimed, size_t *members) {
  size_t count = 1;
  long double weight = 0, total = 0;
  members[0] = root;
  unclaimed[root] = 0;
  for (size_t i = 0; i < count; i++) {
    size_t from = members[i];
    process->root[from] = root;
    weight += process->stationary[from];
    total += (long double)process->stationary[from] * process->means[from];
    for (size_t to = 0; to < process->states; to++) {
      if (unclaimed[to] == 0 || !linked(process, from, to)) continue;
      unclaimed[to] = 0;
      members[count++] = to;
    }
  }
  process->class_mean[root] = (double)(total / weight);
  process->busiest_mean = fmax(process->busiest_mean, process->class_mean[root]);
  process->classes++;
}

static mq_status find_classes(mq_task *task, mq_process *process) {
  size_t states = process->states;
  double *unclaimed = mq_vector(task, states);
  size_t *members = mq_alloc(task, &task->scratch, states, sizeof(size_t));
  if (!unclaimed || !members) return mq_failure(task);
  memcpy(unclaimed, process->stationary, states * sizeof(double));
  for (size_t s = 0; s < states; s++) process->root[s] = s;
  for (;;) {
    size_t likeliest = 0;
    for (size_t s = 0; s < states; s++) {
      if (unclaimed[s] > unclaimed[likeliest]) likeliest = s;
    }
    if (unclaimed[likeliest] == 0) return MQ_OK;
    add_class(process, likeliest, unclaimed, members);
  }
}

mq_status mq_process_finish(mq_task *task, mq_process *process) {
  long double total = 0, weight = 0;
  for (size_t s = 0; s < process->states; s++) {
    double *row = process->transitions + s * process->states;
    mq_scale(row, 1 / mq_sum(row, process->states), process->states);
    process->means[s] = mq_law_mean(task, process->arrivals[s]);
    total += (long double)process->stationary[s] * process->means[s];
    weight += process->stationary[s];
  }
  MQ_TRY(task->status);
  process->mean = (double)(total / weight);
  return find_classes(task, process);
}

mq_status mq_process_settle(mq_task *task, mq_process *process) {
  size_t states = process->states;
  double *copy = mq_vector(task, states * (states + 1));
  if (!copy) return mq_failure(task);
  double *initial = copy + states * states;
  memcpy(copy, process->transitions, states * states * sizeof(double));
  memcpy(initial, process->stationary, states * sizeof(double));
  return mq_chain_stationary(task, (mq_matrix){copy, states}, states, initial, process->stationary);
}

/* Turns the law of how many of `count` sources are on into that of one source more. */
static void add_source(long double *law, size_t count, long double off, long double on) {
  law[count + 1] = 0;
  for (size_t k = count + 1; k > 0; k--) law[k] = law[k] * off + law[k - 1] * on;
  law[0] *= off;
}

/* Row n of the triangle is the law of the number on among n sources. */
static double *binomial_triangle(mq_task *task, size_t sources, long double off, long double on) {
  double *triangle = mq_vector(task, (sources + 1) * (sources + 1));
  long double *law = mq_alloc(task, &task->scratch, sources + 2, sizeof(long double));
  if (!triangle || !law) return NULL;
  law[0] = 1;
  for (size_t n = 0; n <= sources; n++) {
    for (size_t k = 0; k <= n; k++) {
      triangle[n * (sources + 1) + k] = law[k] > 1e-305L ? (double)law[k] : 0;
    }
    add_source(law, n, off, on);
  }
  return triangle;
}

mq_status mq_process_on_off(mq_task *task, size_t sources, double t01, double t10,
                            mq_process **out) {
  size_t states = sources + 1;
  long double switching = (long double)t01 + t10;
  mq_process *process = *out = mq_process_new(task, states);
  const double *staying = binomial_triangle(task, sources, t10, 1.0L - t10);
  const double *starting = binomial_triangle(task, sources, 1.0L - t01, t01);
  const double *settled = binomial_triangle(task, sources, t10 / switching, t01 / switching);
  if (!process || !staying || !starting || !settled) return mq_failure(task);
  for (size_t on = 0; on < states; on++) {
    for (size_t k = 0; k <= on; k++) {
      mq_axpy(process->transitions + on * states + k, staying[on * states + k],
              starting + (sources - on) * states, states - on);
    }
    process->stationary[on] = settled[sources * states + on];
    process->arrivals[on] = mq_law_constant(task, (double)on);
    MQ_TRY(mq_work(task, (double)on * (double)(states - on)));
  }
  return mq_process_finish(task, process);
}

mq_status mq_process_superpose(mq_task *task, const mq_process *a, const mq_process *b,
                               mq_process **out) {
  size_t states = a->states * b->states;
  mq_process *both = *out = mq_process_new(task, states);
  if (!both) return mq_failure(task);
  for (size_t s = 0; s < states; s++) {
    size_t i = s / b->states, j = s % b->states;
    for (size_t to = 0; to < a->states; to++) {
      mq_axpy(both->transitions + s * states + to * b->states, a->transitions[i * a->states + to],
              b->transitions + j * b->states, b->states);
    }
    both->stationary[s] = a->stationary[i] * b->stationary[j];
    both->arrivals[s] = mq_law_add(task, a->arrivals[i], b->arrivals[j]);
    MQ_TRY(mq_work(task, (double)states));
  }
  return mq_process_finish(task, both);
}

mq_law *mq_process_marginal(mq_task *task, const mq_process *process) {
  return mq_law_mixture(task, process->arrivals, process->stationary, process->states);
}
