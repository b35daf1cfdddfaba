#include "trace/collector.h"

#include <math.h>

#include "trace/sort.h"

enum { CHUNK_PACKETS = 16384 };

struct mq_packet_chunk {
  mq_packet_chunk *older;
  int64_t nanoseconds[CHUNK_PACKETS];
  uint32_t sizes[CHUNK_PACKETS];
};

bool mq_collector_reaches(const mq_collector *collector, int64_t nanoseconds) {
  double distance = fabs((double)nanoseconds - (double)collector->origin);
  return collector->count == 0 || distance <= MQ_MAX_TRACE_SECONDS * 1e9;
}

static mq_status add_chunk(mq_task *task, mq_collector *collector) {
  mq_packet_chunk *chunk = mq_reserve(task, &task->scratch, 1, sizeof *chunk);
  if (!chunk) return mq_failure(task);
  chunk->older = collector->newest;
  collector->newest = chunk;
  return MQ_OK;
}

mq_status mq_collect(mq_task *task, mq_collector *collector, int64_t nanoseconds, uint32_t size) {
  if (collector->count == MQ_MAX_PACKETS) {
    return mq_fail(task, MQ_LIMIT, "a trace holds at most %d packets; split it", MQ_MAX_PACKETS);
  }
  size_t place = collector->count % CHUNK_PACKETS;
  if (place == 0) MQ_TRY(add_chunk(task, collector));
  if (collector->count++ == 0) collector->origin = nanoseconds;
  int64_t time = nanoseconds - collector->origin;
  collector->newest->nanoseconds[place] = time;
  collector->newest->sizes[place] = size;
  collector->out_of_order += time < collector->latest;
  if (time > collector->latest) collector->latest = time;
  if (time < collector->earliest) collector->earliest = time;
  return mq_work(task, 20);
}

mq_status mq_trace_reserve(mq_task *task, mq_trace *trace, size_t count) {
  trace->pool = mq_pool_new(task);
  trace->nanoseconds = mq_reserve(task, &trace->pool, count, sizeof(int64_t));
  trace->sizes = mq_reserve(task, &trace->pool, count, sizeof(uint32_t));
  trace->count = count;
  return trace->nanoseconds && trace->sizes ? MQ_OK : mq_failure(task);
}

mq_status mq_collector_finish(mq_task *task, mq_collector *collector, mq_trace *trace) {
  MQ_TRY(mq_trace_reserve(task, trace, collector->count));
  for (size_t i = trace->count; i-- > 0;) {
    mq_packet_chunk *chunk = collector->newest;
    trace->nanoseconds[i] = chunk->nanoseconds[i % CHUNK_PACKETS] - collector->earliest;
    trace->sizes[i] = chunk->sizes[i % CHUNK_PACKETS];
    trace->bytes += trace->sizes[i];
    if (i % CHUNK_PACKETS > 0) continue;
    collector->newest = chunk->older;
    mq_pool_give_back(&task->scratch, chunk);
    MQ_TRY(mq_work(task, 10 * CHUNK_PACKETS));
  }
  trace->out_of_order = collector->out_of_order;
  return trace->out_of_order > 0 ? mq_sort_packets(task, trace) : MQ_OK;
}

bool mq_clock_advance(mq_clock *clock, mq_clock gap) {
  clock->rest += gap.rest;
  int64_t carry = (clock->rest > 0.5) - (clock->rest < -0.5);
  clock->rest -= (double)carry;
  return !__builtin_add_overflow(clock->nanoseconds, gap.nanoseconds, &clock->nanoseconds) &&
         !__builtin_add_overflow(clock->nanoseconds, carry, &clock->nanoseconds);
}
