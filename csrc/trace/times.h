/* Turns a table's column of times, gaps, times of day or date-times into nanoseconds. */
#ifndef MQ_TIMES_H
#define MQ_TIMES_H

#include "trace/collector.h"
#include "trace/rows.h"

/* The first row sets the form, and every row must keep to it. */
typedef struct {
  mq_rows *rows;
  bool gaps, stamped, dated, has_offset;
  size_t date_column; /* SIZE_MAX unless the dates have a column of their own */
  mq_date_order date_order;
  mq_excerpt zone;
  int nanosecond_digits; /* of the unit: 9 for seconds */
  mq_clock now;
} mq_times;

/* Leaves the rows rewound. */
mq_status mq_times_open(mq_rows *rows, mq_times *times);

/* The time of the current row. */
mq_status mq_times_read(mq_times *times, int64_t *nanoseconds);

#endif
