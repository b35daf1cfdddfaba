/* A slot costs levels * states * (states + the arrivals' range) multiply-adds, all on numbers that
 * are not negative. */
#include "model/markov/walk.h"

#include <math.h>
#include <string.h>

#include "numeric/convolve.h"
#include "numeric/kernels.h"

mq_status mq_walk_begin(mq_task *task, mq_pool *pool, mq_walk *walk, const mq_system *system,
                        const mq_backlog *backlog, size_t slot, double negligible) {
  mq_backlog empty = {.states = system->states};
  double *emptied = mq_reserve(task, pool, system->states, sizeof(double));
  *walk = (mq_walk){pool, system, slot, empty, empty, emptied, negligible, 0};
  if (!emptied) return mq_failure(task);
  return mq_backlog_copy(task, walk->pool, &walk->backlog, backlog);
}

/* Gives the table so many levels, still to be filled, and the series of another. */
static mq_status resize(mq_task *task, const mq_walk *walk, mq_backlog *table, size_t levels,
                        const mq_backlog *like) {
  table->levels = 0;
  MQ_TRY(mq_backlog_reserve(task, walk->pool, table, levels));
  table->levels = levels;
  table->period = like->period;
  table->decay = like->decay;
  return MQ_OK;
}

static mq_status add_arrivals(mq_task *task, mq_walk *walk, size_t state) {
  const mq_emission *emission = &walk->system->emissions[state];
  mq_span found = {mq_backlog_row(&walk->backlog, state), walk->backlog.levels};
  double *present = mq_backlog_row(&walk->present, state) + emission->low;
  size_t count = walk->present.levels - emission->low;
  walk->work += (double)found.count * (double)(emission->count + walk->system->states + 16) + 500;
  size_t copied = emission->count == 1 ? mq_min_size(count, found.count) : 0;
  memset(present - emission->low, 0, emission->low * sizeof(double));
  memcpy(present, found.at, copied * sizeof(double));
  memset(present + copied, 0, (count - copied) * sizeof(double));
  if (emission->count == 1) return MQ_OK;
  return mq_convolve_range(task, present, 0, count, found,
                           (mq_span){emission->mass, emission->count});
}

static void spill(mq_backlog *present, size_t buffer) {
  if (present->levels <= buffer + 1) return;
  for (size_t s = 0; s < present->states; s++) {
    double *full = mq_backlog_row(present, s) + buffer;
    *full = mq_sum(full, present->levels - buffer);
  }
  present->levels = buffer + 1;
}

/* A series must be under way again past the largest arrivals and the next service. */
static mq_status admit(mq_task *task, mq_walk *walk, size_t capacity) {
  mq_backlog *backlog = &walk->backlog, *present = &walk->present;
  size_t levels = backlog->levels + walk->system->most_arrivals;
  if (backlog->period > 0) {
    levels = mq_max_size(levels, capacity + 1 + backlog->period);
    MQ_TRY(mq_backlog_extend(task, walk->pool, backlog, levels));
  }
  MQ_TRY(resize(task, walk, present, levels, backlog));
  for (size_t s = 0; s < backlog->states; s++) MQ_TRY(add_arrivals(task, walk, s));
  spill(present, (size_t)walk->system->buffer);
  while (present->period == 0 && present->levels > 1 &&
         mq_backlog_level(present, present->levels - 1) <= walk->negligible) {
    present->levels--;
  }
  return MQ_OK;
}

/* Service moves every level down, and the levels that it empties together. Then the state changes.
 */
static mq_status serve(mq_task *task, mq_walk *walk, size_t capacity) {
  enum { CHUNK = 512 };
  const mq_backlog *from = &walk->present;
  mq_backlog *to = &walk->backlog;
  size_t n = from->states, emptied = mq_min_size(capacity + 1, from->levels);
  MQ_TRY(resize(task, walk, to, from->levels - emptied + 1, from));
  for (size_t s = 0; s < n; s++) walk->emptied[s] = mq_sum(mq_backlog_row(from, s), emptied);
  for (size_t s = 0; s < n; s++) {
    mq_backlog_row(to, s)[0] = mq_dot(walk->system->into + s * n, walk->emptied, n);
  }
  for (size_t y = 1; y < to->levels; y += CHUNK) {
    size_t count = mq_min_size(CHUNK, to->levels - y);
    for (size_t s = 0; s < n; s++) memset(mq_backlog_row(to, s) + y, 0, count * sizeof(double));
    mq_gemm((mq_matrix){to->at + y, to->stride}, (mq_matrix){walk->system->into, n},
            (mq_matrix){from->at + emptied + y - 1, from->stride}, n, count, n);
    MQ_TRY(mq_work(task, (double)(n * (n + 32) * count) / 4));
  }
  return mq_work(task, (double)(n * (n + 100)));
}

mq_status mq_walk_step(mq_task *task, mq_walk *walk) {
  walk->slot = (walk->slot + 1) % walk->system->slots;
  size_t capacity = (size_t)walk->system->capacity[walk->slot];
  MQ_TRY(admit(task, walk, capacity));
  return serve(task, walk, capacity);
}

mq_status mq_walk_frames(mq_task *task, mq_walk *walk, size_t frames, double *defect) {
  mq_backlog *law = &walk->backlog;
  size_t window = law->levels, periods = law->period > 0 ? window / 4 / law->period : 0;
  double fall = exp(-law->decay * (double)periods);
  for (size_t slot = 0; slot < frames * walk->system->slots; slot++) {
    MQ_TRY(mq_walk_step(task, walk));
    if (law->period == 0) continue;
    MQ_TRY(mq_backlog_extend(task, walk->pool, law, window));
    law->levels = window;
    for (size_t s = 0; defect && s < law->states; s++) {
      const double *top = mq_backlog_row(law, s) + window - law->period;
      double last = mq_sum(top, law->period);
      double expected = fall * mq_sum(top - periods * law->period, law->period);
      *defect = fmax(*defect, fabs(last - expected) / (fmax(last, expected) + MQ_UNRESOLVED));
    }
  }
  return MQ_OK;
}

void mq_walk_restore_states(const mq_walk *walk) {
  const mq_backlog *law = &walk->backlog;
  for (size_t s = 0; s < law->states; s++) {
    double total = mq_backlog_state(law, s), wanted = walk->system->process->stationary[s];
    if (total > 0) mq_scale(mq_backlog_row(law, s), wanted / total, law->levels);
  }
}
