/* A queue that soon forgets its start settles by plain repetition from empty. Any other starts
 * again from a guess whose tail has the known decay rate, and is corrected (correct.c). An
 * unlimited queue keeps that tail as a series, so it is followed within a window that does not grow
 * with the load. */
#include "model/markov/settle.h"

#include <float.h>
#include <math.h>

#include "model/markov/correct.h"
#include "model/markov/decay.h"
#include "numeric/kernels.h"

static bool agree(mq_task *task, const mq_backlog *now, mq_backlog *earlier) {
  if (mq_backlog_extend(task, &task->scratch, earlier, now->levels) != MQ_OK) return false;
  for (size_t s = 0; s < now->states; s++) {
    const double *row = mq_backlog_row(now, s);
    if (!mq_agree(row, mq_backlog_row(earlier, s), now->levels, 1e-12, MQ_UNRESOLVED)) return false;
  }
  return true;
}

static double repeat_plainly(mq_task *task, mq_walk *walk, double budget) {
  mq_backlog earlier = {0};
  for (size_t frames = 0;;) {
    if (mq_backlog_copy(task, &task->scratch, &earlier, &walk->backlog) != MQ_OK) return INFINITY;
    for (size_t look = mq_next_look(frames); frames < look; frames++) {
      if (walk->work > budget || mq_walk_frames(task, walk, 1, NULL) != MQ_OK) return INFINITY;
      mq_walk_restore_states(walk);
    }
    if (agree(task, &walk->backlog, &earlier)) {
      return 1e-12 + DBL_EPSILON * (double)(frames * walk->system->slots) / 8;
    }
  }
}

/* Levels this far apart are alike in a tail that knows nothing of the empty queue. */
static size_t tail_period(const mq_system *system) {
  uint64_t period = 0;
  for (size_t slot = 0; slot < system->slots; slot++) period += (uint64_t)system->capacity[slot];
  for (size_t s = 0; s < system->states; s++) {
    const mq_emission *emission = &system->emissions[s];
    for (size_t k = 0; k < emission->count && period > 1; k++) {
      if (emission->mass[k] > 0) period = mq_gcd(period, emission->low + k);
    }
  }
  return mq_max_size((size_t)period, 1);
}

/* The backlog if the arrivals were their mean. */
typedef struct {
  double first, peak;
} fluid;

static fluid follow_fluid(const mq_system *system) {
  fluid backlog = {0, 0};
  for (size_t slot = 1; slot <= 2 * system->slots; slot++) {
    double capacity = (double)system->capacity[slot % system->slots];
    backlog.first = fmax(backlog.first + system->process->mean - capacity, 0);
    backlog.peak = fmax(backlog.peak, backlog.first);
  }
  return backlog;
}

/* Falls off from one level, on the side where the decay holds. Without one it is that level alone.
 */
static void fill_geometric(const mq_backlog *law, size_t likeliest, double decay) {
  for (size_t y = 0; y < law->levels; y++) {
    double fall = decay * ((double)y - (double)likeliest);
    double weight = fall > 0 ? exp(-fall) : y == likeliest;
    for (size_t s = 0; s < law->states; s++) mq_backlog_row(law, s)[y] = weight;
  }
}

/* Replaces the walk's law by the guess. Returns false if that would be too wide to correct. */
static bool guess(mq_task *task, mq_walk *walk, double decay) {
  const mq_system *system = walk->system;
  mq_backlog *law = &walk->backlog;
  fluid steady = follow_fluid(system);
  double bulk = 2 * (steady.peak + (double)system->most_arrivals);
  double tail = decay > 0 ? -log(MQ_SETTLE_NEGLIGIBLE) / decay : INFINITY;
  bool has_series = system->buffer == MQ_NO_BUFFER && tail > bulk / 2 + 256;
  size_t period = has_series ? tail_period(system) : 0;
  double window = bulk + (has_series ? 256 + 8 * (double)period : tail);
  window = fmin(window, (double)(system->buffer - system->capacity[0])) + 1;
  if (!(window * (double)system->states <= MQ_MAX_UNKNOWNS)) return false;
  law->levels = 0;
  if (mq_backlog_extend(task, walk->pool, law, (size_t)window) != MQ_OK) return false;
  size_t top = law->levels - 1, likeliest = decay > 0 ? mq_min_size((size_t)steady.first, top) : 0;
  fill_geometric(law, decay < 0 ? top : likeliest, decay);
  law->period = period;
  law->decay = has_series ? decay * (double)period : 0;
  mq_walk_restore_states(walk);
  return true;
}

double mq_settle(mq_task *task, mq_pool *pool, mq_walk *walk, const mq_system *system,
                 double budget) {
  double states = (double)system->states, to_find_decay = 2e8 + 20 * states * states * states;
  mq_backlog empty = {system->process->stationary, system->states, 1, 1, 0, 0};
  if (mq_walk_begin(task, pool, walk, system, &empty, 0, MQ_SETTLE_NEGLIGIBLE) != MQ_OK)
    return INFINITY;
  double error = repeat_plainly(task, walk, fmin(budget, to_find_decay));
  if (isfinite(error) || task->status != MQ_OK || walk->work > budget) return error;
  double decay = mq_decay_rate(task, system);
  if (task->status != MQ_OK) return INFINITY;
  if (guess(task, walk, decay)) return mq_correct(task, walk, budget);
  return repeat_plainly(task, walk, budget);
}
