#include "numeric/task.h"

#include <string.h>
#include <time.h>

void mq_task_begin(mq_task *task, mq_allocator allocator) {
  task->status = MQ_OK;
  task->message[0] = '\0';
  task->scratch = (mq_pool){allocator, NULL};
  task->kept_bytes = 0;
  task->work = 0;
  task->poll = NULL;
}

void mq_task_end(mq_task *task) { mq_pool_clear(&task->scratch); }

void mq_task_record(mq_task *task, mq_status status, const char *format, ...) {
  if (task->status != MQ_OK) return;
  va_list arguments;
  va_start(arguments, format);
  mq_vformat(task->message, sizeof task->message, format, arguments);
  va_end(arguments);
  task->status = status;
}

mq_status mq_poll(mq_task *task) {
  task->work = 0;
  return task->status == MQ_OK && task->poll ? task->poll(task) : task->status;
}

mq_pool mq_pool_new(const mq_task *task) { return (mq_pool){task->scratch.allocator, NULL}; }

void *mq_reserve(mq_task *task, mq_pool *pool, size_t count, size_t size) {
  bool fits = size == 0 || count <= SIZE_MAX / 2 / size;
  void *memory = fits ? mq_pool_take(pool, count * size) : NULL;
  if (!memory) {
    mq_task_record(task, MQ_LIMIT, "not enough memory for %.0f more bytes; use a smaller model",
                   (double)count * (double)size);
  } else if (pool != &task->scratch) {
    task->kept_bytes += count * size;
  }
  return memory;
}

void *mq_alloc(mq_task *task, mq_pool *pool, size_t count, size_t size) {
  void *memory = mq_reserve(task, pool, count, size);
  return memory ? memset(memory, 0, count * size) : NULL;
}

double *mq_vector(mq_task *task, size_t count) {
  return mq_alloc(task, &task->scratch, count, sizeof(double));
}

double mq_now(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
