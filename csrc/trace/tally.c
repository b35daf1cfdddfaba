#include "trace/tally.h"

#include "dist/table.h"

enum { FIRST_CAPACITY = 256 };

static mq_tally_cell *find(const mq_tally *tally, int64_t value) {
  uint64_t hash = (uint64_t)value * UINT64_C(0x9E3779B97F4A7C15);
  hash = (hash ^ hash >> 32) * UINT64_C(0x9E3779B97F4A7C15);
  for (size_t at = (size_t)(hash >> 32);; at++) {
    mq_tally_cell *cell = &tally->cells[at & (tally->capacity - 1)];
    if (cell->weight == 0 || cell->value == value) return cell;
  }
}

static mq_status grow(mq_task *task, mq_tally *tally) {
  mq_tally old = *tally;
  tally->capacity = old.capacity > 0 ? 2 * old.capacity : FIRST_CAPACITY;
  tally->cells = mq_alloc(task, &task->scratch, tally->capacity, sizeof(mq_tally_cell));
  if (!tally->cells) return mq_failure(task);
  for (size_t i = 0; i < old.capacity; i++) {
    if (old.cells[i].weight > 0) *find(tally, old.cells[i].value) = old.cells[i];
  }
  mq_pool_give_back(&task->scratch, old.cells);
  return MQ_OK;
}

mq_status mq_tally_add(mq_task *task, mq_tally *tally, int64_t value, double weight) {
  if (weight == 0) return MQ_OK;
  if (2 * tally->count >= tally->capacity) MQ_TRY(grow(task, tally));
  mq_tally_cell *cell = find(tally, value);
  tally->count += cell->weight == 0;
  cell->value = value;
  cell->weight += weight;
  return mq_work(task, 20);
}

mq_law *mq_tally_law(mq_task *task, mq_tally *tally, const char *name) {
  mq_points points;
  if (mq_points_reserve(task, (double)tally->count, &points) != MQ_OK) return NULL;
  for (size_t i = 0, kept = 0; i < tally->capacity; i++) {
    if (tally->cells[i].weight == 0) continue;
    points.values[kept] = (double)tally->cells[i].value;
    points.weights[kept++] = tally->cells[i].weight;
  }
  mq_pool_give_back(&task->scratch, tally->cells);
  *tally = (mq_tally){0};
  if (mq_points_tidy(task, &points) != MQ_OK) return NULL;
  return mq_law_atoms(task, name, MQ_INTEGER, &points);
}
