/* Away from the ceilings every level is alike, and the front settles. Because a ceiling reflects
 * the walk and loses nothing, it settles within the reach of the longest bursts, however close the
 * load is to 1. Until then the records can outgrow memory, and checkpoints trade that for a second
 * pass. */
#include "model/markov/descent.h"

#include <math.h>
#include <string.h>

#include "numeric/kernels.h"

enum { MAX_STRETCH = 1 << 16, MAX_CHECKPOINTS = 1024, MAX_LEVELS = 20000000 };

static const double RECORD_BYTES = 600e6, CHECKPOINT_BYTES = 600e6;

static double *reserve(mq_task *task, size_t count) {
  return mq_reserve(task, &task->scratch, count, sizeof(double));
}

static double *record_space(mq_task *task, mq_descent *d, size_t step) {
  double **record = &d->records[step % d->stretch];
  if (!*record) *record = reserve(task, mq_record_size(&d->front));
  return *record;
}

static mq_status too_large(mq_task *task, const mq_descent *d) {
  return mq_fail(task, MQ_LIMIT,
                 "the bursts span more than %zu units, the limit for this process "
                 "and pattern; give a smaller buffer, or count in larger units",
                 d->removed);
}

static mq_status save_checkpoint(mq_task *task, mq_descent *d) {
  size_t size = mq_front_size(&d->front), index = d->removed / d->stretch;
  if (index >= MAX_CHECKPOINTS || (double)(index * size * sizeof(double)) > CHECKPOINT_BYTES) {
    return too_large(task, d);
  }
  d->checkpoints[index] = reserve(task, size);
  if (!d->checkpoints[index]) return mq_failure(task);
  memcpy(d->checkpoints[index], d->front.at, size * sizeof(double));
  return MQ_OK;
}

static mq_status prepare(mq_task *task, mq_descent *d, int64_t levels) {
  double fitting = RECORD_BYTES / sizeof(double) / (double)(mq_record_size(&d->front) + 1);
  double wanted = d->keeps_records ? fmin((double)levels, MAX_STRETCH) : 1;
  d->stretch = (size_t)fmax(1, fmin(fitting, wanted));
  size_t checkpoints = mq_min_size((size_t)levels / d->stretch + 1, MAX_CHECKPOINTS);
  d->records = mq_alloc(task, &task->scratch, d->stretch, sizeof(double *));
  d->checkpoints = mq_alloc(task, &task->scratch, checkpoints, sizeof(double *));
  return task->status;
}

/* The front has settled if it is as it was a long window ago, and is so again one level later,
 * which rules out a cycle. */
typedef struct {
  double *earlier;
  size_t next_look;
  bool agreed;
} watch;

static bool has_settled(watch *w, const mq_descent *d) {
  if (d->removed < w->next_look) return false;
  size_t size = mq_front_size(&d->front);
  bool agrees = mq_agree(d->front.at, w->earlier, size, 1e-13, 1e-55);
  if (agrees && w->agreed) return true;
  memcpy(w->earlier, d->front.at, size * sizeof(double));
  w->agreed = agrees;
  w->next_look = agrees ? d->removed + 1 : mq_next_look(d->removed) + 3;
  return false;
}

static mq_status remove_next(mq_task *task, mq_descent *d) {
  double cost = mq_front_cost(d->front.phases, &d->front.landings);
  if (d->removed >= MAX_LEVELS || (double)d->removed * cost > MQ_MAX_DESCENT) {
    return too_large(task, d);
  }
  if (d->keeps_records && d->removed % d->stretch == 0) MQ_TRY(save_checkpoint(task, d));
  double *record = record_space(task, d, d->removed);
  if (!record) return mq_failure(task);
  d->trapped = !mq_front_remove(&d->front, d->reached, record);
  if (d->trapped) return MQ_OK;
  d->held = d->removed++ / d->stretch;
  d->reached--;
  return mq_work(task, cost / 4);
}

mq_status mq_descend(mq_task *task, mq_descent *d, int64_t top, int64_t bottom) {
  d->top = d->reached = top;
  if (top < bottom) return MQ_OK;
  MQ_TRY(prepare(task, d, top - bottom + 1));
  bool levels_alike = top < d->front.phases->lowest_ceiling;
  watch w = {.earlier = mq_vector(task, levels_alike ? mq_front_size(&d->front) : 0)};
  if (!w.earlier) return mq_failure(task);
  while (d->reached >= bottom && !d->trapped) {
    MQ_TRY(remove_next(task, d));
    if (!levels_alike || d->trapped || !has_settled(&w, d)) continue;
    d->settled_record = d->records[(d->removed - 1) % d->stretch];
    d->reached = bottom - 1;
  }
  mq_pool_give_back(&task->scratch, w.earlier);
  return MQ_OK;
}

static mq_status redo_stretch(mq_task *task, mq_descent *d, size_t index) {
  mq_front *front = &d->front;
  memcpy(front->at, d->checkpoints[index], mq_front_size(front) * sizeof(double));
  for (size_t i = 0; i < d->stretch; i++) {
    mq_front_remove(front, d->top - (int64_t)(index * d->stretch + i), d->records[i]);
    MQ_TRY(mq_work(task, mq_front_cost(front->phases, &front->landings) / 4));
  }
  d->held = index;
  return MQ_OK;
}

const double *mq_descent_record(mq_task *task, mq_descent *d, int64_t level) {
  size_t step = (size_t)(d->top - level), index = step / d->stretch;
  if (step >= d->removed) return d->settled_record;
  if (index != d->held && redo_stretch(task, d, index) != MQ_OK) return NULL;
  return d->records[step % d->stretch];
}
