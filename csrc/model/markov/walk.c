/* A slot costs levels * states * (states + the arrivals' range) multiply-adds, all on numbers that
 * are not negative. Repeating the frame is the method for long frames, which forget their start
 * within a few repeats, and for queues that never stray far. */
#include "model/markov/walk.h"

#include <string.h>

#include "numeric/convolve.h"
#include "numeric/kernels.h"

mq_status mq_walk_begin(mq_task *task, mq_walk *walk, const mq_system *system,
                        const mq_backlog *backlog, size_t slot, double negligible) {
  mq_backlog empty = {.states = system->states};
  *walk = (mq_walk){system, slot, empty, empty, empty, negligible, 0};
  return mq_backlog_copy(task, &task->scratch, &walk->backlog, backlog);
}

/* Empties the table, and gives it so many levels and the series of another. */
static mq_status reset(mq_task *task, mq_backlog *table, size_t levels, const mq_backlog *like) {
  table->levels = table->period = 0;
  MQ_TRY(mq_backlog_extend(task, &task->scratch, table, levels));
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
  if (emission->count == 1) {
    memcpy(present, found.at, mq_min_size(count, found.count) * sizeof(double));
    return MQ_OK;
  }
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
    MQ_TRY(mq_backlog_extend(task, &task->scratch, backlog, levels));
  }
  MQ_TRY(reset(task, present, levels, backlog));
  for (size_t s = 0; s < backlog->states; s++) MQ_TRY(add_arrivals(task, walk, s));
  spill(present, (size_t)walk->system->buffer);
  while (present->period == 0 && present->levels > 1 &&
         mq_backlog_level(present, present->levels - 1) <= walk->negligible) {
    present->levels--;
  }
  return MQ_OK;
}

static mq_status serve(mq_task *task, mq_walk *walk, size_t capacity) {
  const mq_backlog *present = &walk->present;
  size_t emptied = mq_min_size(capacity + 1, present->levels), left = present->levels - emptied;
  MQ_TRY(reset(task, &walk->served, left + 1, present));
  for (size_t s = 0; s < present->states; s++) {
    const double *before = mq_backlog_row(present, s);
    double *after = mq_backlog_row(&walk->served, s);
    after[0] = mq_sum(before, emptied);
    memcpy(after + 1, before + emptied, left * sizeof(double));
  }
  return MQ_OK;
}

static mq_status change_state(mq_task *task, mq_walk *walk) {
  enum { CHUNK = 1024 };
  const mq_backlog *from = &walk->served;
  mq_backlog *to = &walk->backlog;
  size_t n = from->states;
  MQ_TRY(reset(task, to, from->levels, from));
  for (size_t y = 0; y < from->levels; y += CHUNK) {
    size_t count = mq_min_size(CHUNK, from->levels - y);
    mq_gemm((mq_matrix){to->at + y, to->stride}, (mq_matrix){walk->system->into, n},
            (mq_matrix){from->at + y, from->stride}, n, count, n);
    MQ_TRY(mq_work(task, (double)(n * (n + 32) * count) / 4 + 500));
  }
  return MQ_OK;
}

mq_status mq_walk_step(mq_task *task, mq_walk *walk) {
  walk->slot = (walk->slot + 1) % walk->system->slots;
  size_t capacity = (size_t)walk->system->capacity[walk->slot];
  MQ_TRY(admit(task, walk, capacity));
  MQ_TRY(serve(task, walk, capacity));
  return change_state(task, walk);
}

/* The law of the state is known, so rounding is not let accumulate in it. */
static void restore_states(const mq_walk *walk) {
  const mq_backlog *backlog = &walk->backlog;
  for (size_t s = 0; s < backlog->states; s++) {
    double total = mq_backlog_state(backlog, s), wanted = walk->system->process->stationary[s];
    if (total > 0) mq_scale(mq_backlog_row(backlog, s), wanted / total, backlog->levels);
  }
}

static bool has_settled(mq_task *task, const mq_backlog *now, mq_backlog *earlier) {
  if (mq_backlog_extend(task, &task->scratch, earlier, now->levels) != MQ_OK) return false;
  for (size_t s = 0; s < now->states; s++) {
    if (!mq_agree(mq_backlog_row(now, s), mq_backlog_row(earlier, s), now->levels, 1e-12, 1e-33)) {
      return false;
    }
  }
  return true;
}

size_t mq_walk_settle(mq_task *task, mq_walk *walk, const mq_system *system, double budget) {
  mq_backlog empty = {system->process->stationary, system->states, 1, 1, 0, 0}, earlier = {0};
  if (mq_walk_begin(task, walk, system, &empty, 0, MQ_WALK_NEGLIGIBLE) != MQ_OK) return 0;
  for (size_t frames = 0;;) {
    if (mq_backlog_copy(task, &task->scratch, &earlier, &walk->backlog) != MQ_OK) return 0;
    for (size_t look = mq_next_look(frames); frames < look; frames++) {
      do {
        if (walk->work > budget || mq_walk_step(task, walk) != MQ_OK) return 0;
      } while (walk->slot != 0);
      restore_states(walk);
    }
    if (has_settled(task, &walk->backlog, &earlier)) return frames;
  }
}
