/* Feeds arbitrary bytes to the readers of traces and histograms. The last byte picks the options.
 */
#include <stdlib.h>

#include "trace/read.h"

static mq_table_options options_of(uint8_t bits) {
  mq_table_options options = {.histogram = bits & 1, .gaps = (bits & 3) == 2};
  if (bits & 2) options.column[MQ_REAL_COLUMN].number = 2;
  if (bits & 4) options.column[MQ_WHOLE_COLUMN].name = "x";
  if (bits & 16) options.separator = " ;"[bits >> 5 & 1];
  if (bits & 64) options.decimal_mark = ',';
  if (bits & 128) options.date_order = MQ_MONTH_FIRST;
  return options;
}

static void require(bool condition) {
  if (!condition) abort();
}

static void read_trace(mq_source *source, mq_table_options options) {
  mq_trace trace = {0};
  mq_status status = mq_trace_read(source, &(mq_read_options){.table = options}, &trace);
  require(status == source->task->status);
  if (status == MQ_OK) {
    require(trace.count > 0 && trace.nanoseconds[0] == 0);
    for (size_t i = 1; i < trace.count; i++)
      require(trace.nanoseconds[i] >= trace.nanoseconds[i - 1]);
  }
  mq_trace_clear(&trace);
}

static void read_histogram(mq_source *source, mq_table_options options) {
  mq_law *law = mq_histogram_read(source, &options);
  require((law != NULL) == (source->task->status == MQ_OK));
  mq_law_release(law);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  if (size < 2) return 0;
  mq_task task;
  mq_task_begin(&task, (mq_allocator){0});
  mq_source source = {
      .task = &task, .file = fmemopen((void *)data, size - 1, "rb"), .name = "input"};
  require(source.file != NULL);
  mq_table_options options = options_of(data[size - 1] ^ '\n');
  (options.histogram ? read_histogram : read_trace)(&source, options);
  mq_source_close(&source);
  mq_task_end(&task);
  return 0;
}
