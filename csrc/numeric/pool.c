#include "numeric/pool.h"

#include <stdint.h>
#include <stdlib.h>

enum { ALIGNMENT = 64 };

struct mq_block {
  mq_block *older;
  size_t size;
  mq_mark serial; /* so that a mark outlives the block that it was taken at */
};

static void *payload(mq_block *block) {
  char *start = (char *)(block + 1);
  return start + (-(uintptr_t)start & (ALIGNMENT - 1));
}

static void release(mq_allocator allocator, mq_block *block) {
  if (allocator.resize) {
    allocator.resize(allocator.context, block, block->size, 0);
  } else {
    free(block);
  }
}

void *mq_pool_take(mq_pool *pool, size_t bytes) {
  size_t size = bytes + sizeof(mq_block) + ALIGNMENT;
  if (size < bytes) return NULL;
  mq_allocator from = pool->allocator;
  mq_block *block = from.resize ? from.resize(from.context, NULL, 0, size) : malloc(size);
  if (!block) return NULL;
  *block = (mq_block){pool->newest, size, mq_pool_mark(pool) + 1};
  pool->newest = block;
  return payload(block);
}

void mq_pool_give_back(mq_pool *pool, void *memory) {
  if (!memory) return;
  for (mq_block **link = &pool->newest; *link; link = &(*link)->older) {
    mq_block *block = *link;
    if (payload(block) == memory) {
      *link = block->older;
      release(pool->allocator, block);
      return;
    }
  }
}

mq_mark mq_pool_mark(const mq_pool *pool) { return pool->newest ? pool->newest->serial : 0; }

void mq_pool_rewind(mq_pool *pool, mq_mark mark) {
  while (pool->newest && pool->newest->serial > mark) {
    mq_block *block = pool->newest;
    pool->newest = block->older;
    release(pool->allocator, block);
  }
}

void mq_pool_clear(mq_pool *pool) {
  mq_pool detached = *pool;
  pool->newest = NULL;
  mq_pool_rewind(&detached, 0);
}

bool mq_system_has_room(size_t bytes) {
  void *volatile probe = malloc(bytes);
  bool found = probe != NULL;
  free(probe);
  return found;
}
