/* Streams the rows of a text table, each checked against the table's layout. */
#ifndef MQ_ROWS_H
#define MQ_ROWS_H

#include "trace/decimal.h"
#include "trace/layout.h"

typedef struct {
  mq_source *source;
  const mq_table_options *options;
  mq_layout layout;
  char decimal_mark;
  mq_text text;
  mq_fields fields;
  size_t count;       /* of the rows so far */
  bool has_fractions; /* in the real column, so far */
  /* Of the last field, so far: its least length, and where it ends if that never varies. */
  size_t shortest_last, common_end;
} mq_rows;

/* Finds the layout and the decimal mark. The result lies in scratch memory, and is NULL on failure.
 */
mq_rows *mq_rows_open(mq_source *source, const mq_table_options *options);

mq_status mq_rows_rewind(mq_rows *rows);

/* False at the end, and after a failure, which the task holds. */
bool mq_rows_next(mq_rows *rows);

static inline mq_chars mq_rows_field(const mq_rows *rows, int wanted) {
  return mq_fields_at(&rows->fields, rows->layout.column[wanted].index);
}

mq_status mq_rows_number(mq_rows *rows, int wanted, mq_decimal *number);

/* Fails with: column N holds "TEXT", which `reason`. */
mq_status mq_rows_refuse(const mq_rows *rows, int wanted, const char *reason);

#endif
