#include "model/markov/system.h"

#include <math.h>
#include <string.h>

#include "model/slotted/geometric.h"
#include "numeric/kernels.h"

enum { MAX_EMISSIONS = 10000000, MAX_BACKLOG_ENTRIES = 40000000 };

static const double OMITTED = 1e-60, DEEPEST = 1e-305, MOST_DEEP_ENTRIES = 20000;

/* A tiny loss may be one huge batch's, so with a buffer the table goes on while that is cheap. */
static mq_window emission_window(mq_task *task, const mq_system *system, mq_law *law) {
  double buffer = (double)system->buffer, phases = (double)(system->states * system->slots);
  if (law->min >= buffer) return (mq_window){buffer, buffer};
  double omitted = fmax(OMITTED * fmin(1, mq_law_mean(task, law)), DEEPEST);
  mq_window window = mq_law_window(task, law, omitted);
  if (system->buffer != MQ_NO_BUFFER &&
      phases * fmin(5 * window.high, buffer) <= MOST_DEEP_ENTRIES) {
    double deepest = fmin(mq_law_window_end(task, law, DEEPEST), buffer);
    window.high = fmax(window.high, fmin(deepest, MOST_DEEP_ENTRIES / phases));
  }
  return (mq_window){fmin(window.low, buffer), fmin(window.high, buffer)};
}

static mq_status tabulate(mq_task *task, mq_pool *pool, mq_law *law, mq_window window,
                          mq_emission *emission) {
  size_t low = (size_t)window.low, count = (size_t)window.high - low + 1;
  double *mass = mq_alloc(task, pool, count, sizeof(double));
  if (!mass) return mq_failure(task);
  MQ_TRY(mq_law_fill(task, law, (int64_t)low, count, mass));
  mass[0] += mq_law_cdf(task, law, window.low - 1);
  mass[count - 1] += mq_law_tail(task, law, window.high);
  mq_scale(mass, 1 / mq_sum(mass, count), count);
  *emission = (mq_emission){low, count, mass};
  return task->status;
}

static mq_status tabulate_emissions(mq_task *task, mq_pool *pool, mq_system *system) {
  double span = 0;
  for (size_t s = 0; s < system->states; s++) {
    mq_law *law = system->process->arrivals[s];
    mq_window window = {0, 0};
    if (system->process->stationary[s] > 0) {
      window = emission_window(task, system, law);
    }
    MQ_TRY(task->status);
    span += window.high;
    if (span > MAX_EMISSIONS) {
      return mq_fail(task, MQ_LIMIT,
                     "the largest arrivals of the process's states add up to more "
                     "than %d units; count in larger units, or give a smaller buffer",
                     MAX_EMISSIONS);
    }
    MQ_TRY(tabulate(task, pool, law, window, &system->emissions[s]));
    system->most_arrivals = mq_max_size(system->most_arrivals, (size_t)window.high);
  }
  return MQ_OK;
}

mq_status mq_system_build(mq_task *task, mq_pool *pool, const mq_process *process,
                          const mq_pattern *pattern, double buffer, mq_system *system) {
  size_t n = process->states, slots = pattern->slots;
  *system = (mq_system){.process = process,
                        .states = n,
                        .emissions = mq_alloc(task, pool, n, sizeof(mq_emission)),
                        .into = mq_alloc(task, pool, n * n, sizeof(double)),
                        .slots = slots,
                        .capacity = mq_alloc(task, pool, slots, sizeof(int64_t)),
                        .buffer = isinf(buffer) ? MQ_NO_BUFFER : (int64_t)buffer};
  if (!system->emissions || !system->into || !system->capacity) return mq_failure(task);
  for (size_t i = 0; i < slots; i++) {
    system->capacity[i] = (int64_t)fmin((double)pattern->served[i], buffer);
  }
  for (size_t from = 0; from < n; from++) {
    for (size_t to = 0; to < n; to++) {
      system->into[to * n + from] = process->transitions[from * n + to];
    }
  }
  return tabulate_emissions(task, pool, system);
}

mq_status mq_backlog_check_size(mq_task *task, size_t states, size_t levels) {
  if (levels <= MAX_BACKLOG_ENTRIES / states) return MQ_OK;
  return mq_fail(task, MQ_LIMIT,
                 "the queue passes %zu units, the limit for %zu states; give a smaller buffer, or "
                 "count in larger units",
                 MAX_BACKLOG_ENTRIES / states, states);
}

mq_status mq_backlog_reserve(mq_task *task, mq_pool *pool, mq_backlog *backlog, size_t levels) {
  if (backlog->at && levels <= backlog->stride) return MQ_OK;
  MQ_TRY(mq_backlog_check_size(task, backlog->states, levels));
  size_t most = MAX_BACKLOG_ENTRIES / backlog->states;
  size_t stride = mq_min_size(most, mq_max_size(levels, 2 * backlog->stride)) | 1;
  double *at = mq_reserve(task, pool, backlog->states * stride, sizeof(double));
  if (!at) return mq_failure(task);
  for (size_t s = 0; backlog->at && s < backlog->states; s++) {
    memcpy(at + s * stride, mq_backlog_row(backlog, s), backlog->levels * sizeof(double));
  }
  mq_pool_give_back(pool, backlog->at);
  backlog->at = at;
  backlog->stride = stride;
  return MQ_OK;
}

mq_status mq_backlog_extend(mq_task *task, mq_pool *pool, mq_backlog *backlog, size_t levels) {
  if (levels <= backlog->levels) return MQ_OK;
  MQ_TRY(mq_backlog_reserve(task, pool, backlog, levels));
  size_t period = backlog->period;
  mq_geometric series = {period, backlog->decay};
  for (size_t s = 0; s < backlog->states; s++) {
    double *row = mq_backlog_row(backlog, s);
    for (size_t y = backlog->levels; y < levels; y++) row[y] = 0;
    if (period > 0) mq_geometric_continue(series, row, backlog->levels, levels);
  }
  backlog->levels = levels;
  return MQ_OK;
}

mq_status mq_backlog_copy(mq_task *task, mq_pool *pool, mq_backlog *to, const mq_backlog *from) {
  to->states = from->states;
  to->levels = 0;
  MQ_TRY(mq_backlog_reserve(task, pool, to, from->levels));
  for (size_t s = 0; s < from->states; s++) {
    memcpy(mq_backlog_row(to, s), mq_backlog_row(from, s), from->levels * sizeof(double));
  }
  to->levels = from->levels;
  to->period = from->period;
  to->decay = from->decay;
  return MQ_OK;
}

mq_status mq_backlog_add(mq_task *task, mq_pool *pool, mq_backlog *sum, const mq_backlog *term,
                         double weight) {
  MQ_TRY(mq_backlog_extend(task, pool, sum, term->levels));
  for (size_t s = 0; s < sum->states; s++) {
    mq_axpy(mq_backlog_row(sum, s), weight, mq_backlog_row(term, s), term->levels);
  }
  sum->period = term->period;
  sum->decay = term->decay;
  return MQ_OK;
}

double mq_backlog_level(const mq_backlog *backlog, size_t level) {
  double total = 0;
  for (size_t s = 0; s < backlog->states; s++) total += mq_backlog_row(backlog, s)[level];
  return total;
}

double mq_backlog_state(const mq_backlog *backlog, size_t state) {
  const double *row = mq_backlog_row(backlog, state);
  mq_geometric series = {backlog->period, backlog->decay};
  return mq_sum(row, backlog->levels) + mq_geometric_rest(series, row, backlog->levels);
}

bool mq_agree(const double *a, const double *b, size_t count, double tolerance, double negligible) {
  for (size_t i = 0; i < count; i++) {
    if (fabs(a[i] - b[i]) > tolerance * (a[i] + negligible)) return false;
  }
  return true;
}
