#include "model/slotted/pattern.h"

mq_status mq_pattern_new(mq_task *task, mq_pool *pool, const int64_t *served, size_t slots,
                         mq_pattern *pattern) {
  int64_t *copy = mq_alloc(task, pool, 2 * slots + 1, sizeof *copy);
  size_t *open = mq_reserve(task, pool, slots, sizeof *open);
  if (!copy || !open) return mq_failure(task);
  int64_t *before = copy + slots;
  size_t openings = 0;
  for (size_t i = 0; i < slots; i++) {
    copy[i] = served[i];
    before[i + 1] = before[i] + served[i];
    if (served[i] > 0) open[openings++] = i;
  }
  *pattern = (mq_pattern){slots, copy, before, before[slots], openings, open};
  return MQ_OK;
}
