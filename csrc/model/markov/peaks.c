/* Follows the greatest backlog that each state can meet, as the longest paths of a graph are found.
 * One that still grows after as many frames as there are states lies on a cycle that fills the
 * buffer. */
#include "model/markov/peaks.h"

#include <math.h>
#include <string.h>

#include "numeric/kernels.h"

typedef struct {
  const mq_queue *queue;
  double buffer;
  double *backlog, *present, *earlier; /* by state */
} extremes;

static double delay_of_place(const mq_pattern *pattern, size_t slot, double place) {
  if (isinf(place)) return place;
  int64_t ahead = pattern->before[slot + 1] + (int64_t)place - 1;
  int64_t frames = ahead / pattern->capacity, within = ahead % pattern->capacity;
  size_t low = 0, high = pattern->slots - 1;
  while (low < high) {
    size_t middle = (low + high) / 2;
    if (pattern->before[middle + 1] > within) {
      high = middle;
    } else {
      low = middle + 1;
    }
  }
  return (double)frames * (double)pattern->slots + (double)low - (double)slot;
}

static void admit(const extremes *e, size_t slot, mq_peaks *peaks) {
  const mq_process *process = e->queue->process;
  double place = 0;
  for (size_t s = 0; s < process->states; s++) {
    double most = process->arrivals[s]->max;
    e->present[s] = process->stationary[s] > 0 ? fmin(e->backlog[s] + most, e->buffer) : 0;
    if (most > 0) place = fmax(place, e->present[s]);
    if (peaks) peaks->occupancy = fmax(peaks->occupancy, e->present[s]);
  }
  if (peaks && place > 0) {
    peaks->delay = fmax(peaks->delay, delay_of_place(&e->queue->pattern, slot, place));
  }
}

static mq_status step(mq_task *task, const extremes *e, size_t slot, mq_peaks *peaks) {
  const mq_system *system = &e->queue->system;
  size_t n = system->states;
  admit(e, slot, peaks);
  for (size_t to = 0; to < n; to++) {
    double most = 0;
    for (size_t from = 0; from < n; from++) {
      if (system->into[to * n + from] > 0 && e->present[from] > most) most = e->present[from];
    }
    e->backlog[to] = fmax(most - (double)system->capacity[(slot + 1) % system->slots], 0);
  }
  return mq_work(task, 4 * (double)(n * n) + 20);
}

static bool settles(mq_task *task, const extremes *e) {
  const mq_system *system = &e->queue->system;
  for (size_t frame = 0; frame <= system->states + 1 && task->status == MQ_OK; frame++) {
    memcpy(e->earlier, e->backlog, system->states * sizeof(double));
    for (size_t slot = 0; slot < system->slots && step(task, e, slot, NULL) == MQ_OK;) slot++;
    size_t same = 0;
    for (size_t s = 0; s < system->states; s++) same += e->earlier[s] == e->backlog[s];
    if (same == system->states) return true;
  }
  return false;
}

static bool one_state_overloads(const mq_queue *queue) {
  const mq_process *process = queue->process;
  for (size_t s = 0; s < process->states; s++) {
    bool stays = process->stationary[s] > 0 && process->transitions[s * process->states + s] > 0;
    double most = process->arrivals[s]->max * (double)queue->pattern.slots;
    if (stays && most > (double)queue->pattern.capacity) return true;
  }
  return false;
}

mq_status mq_peaks_find(mq_task *task, const mq_queue *queue, size_t first, size_t count,
                        mq_peaks *peaks) {
  size_t n = queue->system.states;
  double *space = mq_vector(task, 3 * n);
  if (!space) return mq_failure(task);
  double buffer = queue->system.buffer == MQ_NO_BUFFER ? INFINITY : (double)queue->system.buffer;
  extremes e = {queue, buffer, space, space + n, space + 2 * n};
  if (one_state_overloads(queue) || !settles(task, &e)) {
    for (size_t s = 0; s < n; s++) e.backlog[s] = buffer;
    settles(task, &e);
  }
  *peaks = (mq_peaks){0, 0};
  for (size_t slot = 0; slot < first + count; slot++) {
    MQ_TRY(step(task, &e, slot, slot >= first ? peaks : NULL));
  }
  return MQ_OK;
}
