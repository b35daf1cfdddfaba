#include "model/slotted/tour.h"

#include <math.h>

mq_status mq_tour_add(mq_task *task, const mq_tour *tour, mq_band more, int64_t end, mq_band *sum) {
  mq_geometric series = tour->solution->start.series;
  mq_band left = tour->now.left;
  if (series.period == 0) return mq_band_convolve_within(task, left, more, 0, end, sum);
  end = mq_band_end(left) + mq_band_end(more) - 1;
  MQ_TRY(mq_band_continue(task, left, series, end - more.first, &left));
  MQ_TRY(mq_band_convolve_within(task, left, more, 0, end, sum));
  mq_band_drop(task, left);
  return MQ_OK;
}

static mq_status arrive(mq_task *task, mq_tour *tour) {
  const mq_solution *s = tour->solution;
  tour->slot = (s->origin + tour->now.step) % s->steps.count;
  mq_band arrivals = s->steps.at[tour->now.step].arrivals->law;
  MQ_TRY(mq_tour_add(task, tour, arrivals, INT64_MAX, &tour->queue));
  mq_band queue = mq_band_clamp(tour->queue, 0, tour->buffer);
  tour->queue = mq_band_trim(queue, s->steps.negligible);
  if (s->start.series.period > 0) {
    int64_t end = mq_band_end(queue), period = (int64_t)s->start.series.period;
    tour->queue = mq_band_slice(queue, mq_least(tour->queue.first, end - period), end);
  }
  return mq_work(task, 200);
}

/* The series holds wherever only the start's series can have led: above where its table ended, by
 * more than the fluid level and the spread about it. */
static mq_status serve(mq_task *task, mq_tour *tour) {
  const mq_start *start = &tour->solution->start;
  mq_step step = tour->solution->steps.at[tour->now.step++];
  mq_band queue = tour->queue;
  mq_band_drop(task, tour->now.left);
  if (start->series.period > 0) {
    tour->now.level = fmax(tour->now.level + step.arrivals->mean - (double)step.served, 0);
    int64_t end = mq_band_end(start->law) + (int64_t)(start->spread + tour->now.level) + 2;
    MQ_TRY(mq_band_continue(task, tour->queue, start->series, end + step.served, &queue));
    mq_band_drop(task, tour->queue);
  }
  tour->now.left = mq_band_clamp(mq_band_shift(queue, -step.served), 0, MQ_NO_BUFFER);
  return MQ_OK;
}

static mq_status resume(mq_task *task, const mq_solution *s, mq_checkpoint from, mq_tour *tour) {
  *tour = (mq_tour){.solution = s, .buffer = s->steps.buffer - s->start.gap.length, .now = from};
  MQ_TRY(mq_band_copy(task, &task->scratch, from.left, &tour->now.left));
  return arrive(task, tour);
}

mq_status mq_tour_begin(mq_task *task, const mq_solution *solution, mq_tour *tour) {
  return resume(task, solution, (mq_checkpoint){.left = solution->start.law}, tour);
}

mq_status mq_tour_next(mq_task *task, mq_tour *tour) {
  MQ_TRY(serve(task, tour));
  return arrive(task, tour);
}

mq_status mq_tour_to(mq_task *task, mq_solution *s, size_t slot, mq_tour *tour) {
  size_t step = (slot + s->steps.count - s->origin) % s->steps.count;
  bool on_the_way = s->resume.left.count > 0 && s->resume.step <= step;
  MQ_TRY(on_the_way ? resume(task, s, s->resume, tour) : mq_tour_begin(task, s, tour));
  while (tour->now.step < step) MQ_TRY(mq_tour_next(task, tour));
  mq_checkpoint kept = tour->now;
  MQ_TRY(mq_band_copy(task, &s->pool, kept.left, &kept.left));
  mq_pool_give_back(&s->pool, s->resume.left.memory);
  s->resume = kept;
  return MQ_OK;
}
