/* Finds where a table's rows begin, how they are separated and which columns to read.
 *
 * Above the rows may stand titles, comments, a header (perhaps as a comment) and a row of units. A
 * line that might be a damaged row, or a header that is not understood, is never passed over. */
#ifndef MQ_LAYOUT_H
#define MQ_LAYOUT_H

#include "trace/columns.h"
#include "trace/text.h"

typedef struct {
  size_t first_line; /* of the rows */
  char separator;
  mq_column column[MQ_WANTED_COLUMNS];
  size_t fewest_fields,
      most_fields; /* the two differ by empty fields at the end, or by free text */
  mq_chars header; /* its line, in scratch memory; empty if there is none */
} mq_layout;

/* Reads from a text that has just been started. */
mq_status mq_layout_find(mq_text *text, const mq_table_options *options, mq_layout *layout);

#endif
