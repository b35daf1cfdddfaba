/* One computation: its status, its scratch memory, and the host's chance to stop it.
 *
 * The first failure sticks. A function that returns a number or a pointer records its failure in
 * the task and returns NaN or NULL; its caller tests task->status. */
#ifndef MQ_TASK_H
#define MQ_TASK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "numeric/format.h"
#include "numeric/pool.h"

typedef enum {
  MQ_OK = 0,
  MQ_INVALID,
  MQ_UNSTABLE,
  MQ_LIMIT,
  MQ_INACCURATE,
  MQ_INPUT,
  MQ_INTERRUPTED, /* by the host, whose own error is passed on */
} mq_status;

enum { MQ_MESSAGE_SIZE = 1024 };

typedef struct mq_task mq_task;
struct mq_task {
  mq_status status;
  char message[MQ_MESSAGE_SIZE];
  mq_pool scratch;                  /* released when the task ends */
  size_t kept_bytes;                /* taken from other pools: what the collector is told */
  double work;                      /* operations since the last poll */
  mq_status (*poll)(mq_task *task); /* may be NULL */
};

#define MQ_TRY(call)                                                                               \
  do {                                                                                             \
    mq_status tried_ = (call);                                                                     \
    if (tried_ != MQ_OK) return tried_;                                                            \
  } while (0)

void mq_task_begin(mq_task *task, mq_allocator allocator);
void mq_task_end(mq_task *task);

void mq_task_record(mq_task *task, mq_status status, const char *format, ...) MQ_PRINTF(3);

/* Records a failure and yields its status. The message names the option, its value and the remedy.
 * A macro, so that static analysis sees that the result is not MQ_OK. */
#define mq_fail(task, status, ...) (mq_task_record(task, status, __VA_ARGS__), (mq_status)(status))

/* The status to return after an allocation gave NULL. */
static inline mq_status mq_failure(const mq_task *task) {
  return task->status != MQ_OK ? task->status : MQ_LIMIT;
}

/* Lets the host interrupt now. */
mq_status mq_poll(mq_task *task);

/* Every long loop reports roughly how many arithmetic operations it has done. */
static inline mq_status mq_work(mq_task *task, double operations) {
  task->work += operations;
  return task->work > 2e7 ? mq_poll(task) : task->status;
}

/* An empty pool on the task's allocator, for memory that outlives the task. */
mq_pool mq_pool_new(const mq_task *task);

/* Zeroed memory, or NULL and a `limit` failure. mq_reserve does not zero it. */
void *mq_alloc(mq_task *task, mq_pool *pool, size_t count, size_t size);
void *mq_reserve(mq_task *task, mq_pool *pool, size_t count, size_t size);

/* Zeroed scratch doubles. */
double *mq_vector(mq_task *task, size_t count);

/* Seconds on a monotonic clock. */
double mq_now(void);

#endif
