/* Memory that is released all at once, so that no error path needs clean-up code. */
#ifndef MQ_POOL_H
#define MQ_POOL_H

#include <stdbool.h>
#include <stddef.h>

/* Has the contract of Lua's allocation function, so the host's allocator fits. */
typedef struct {
  void *(*resize)(void *context, void *block, size_t old_size, size_t new_size);
  void *context;
} mq_allocator;

typedef struct mq_block mq_block;

/* A zeroed pool is empty, and uses the system allocator. */
typedef struct {
  mq_allocator allocator;
  mq_block *newest;
} mq_pool;

typedef size_t mq_mark;

/* Uninitialised and 64-byte aligned, or NULL. */
void *mq_pool_take(mq_pool *pool, size_t bytes);

/* Releases one block early, in time linear in the blocks taken since. NULL is ignored. */
void mq_pool_give_back(mq_pool *pool, void *memory);

/* mq_pool_rewind releases all that was taken after the mark. */
mq_mark mq_pool_mark(const mq_pool *pool);
void mq_pool_rewind(mq_pool *pool, mq_mark mark);

/* The pool itself may lie in one of its blocks. */
void mq_pool_clear(mq_pool *pool);

/* Ask before calling a library that aborts or hangs when it runs out of memory. */
bool mq_system_has_room(size_t bytes);

#endif
