/* Picks the two columns that a reader wants, by the options or by the header. */
#ifndef MQ_COLUMNS_H
#define MQ_COLUMNS_H

#include "trace/fields.h"
#include "trace/heading.h"
#include "trace/stamp.h"

/* A trace's times or gaps and its sizes; a histogram's counts and its values. */
enum { MQ_REAL_COLUMN, MQ_WHOLE_COLUMN, MQ_WANTED_COLUMNS };

typedef struct {
  const char *name;
  size_t number; /* from 1 */
  mq_unit unit;
} mq_column_choice;

/* What the user says of a table. Whatever is zero is found from the file. */
typedef struct {
  bool histogram;
  bool gaps; /* the chosen real column holds gaps */
  mq_column_choice column[MQ_WANTED_COLUMNS];
  char separator;
  char decimal_mark;
  mq_date_order date_order;
  size_t skip_lines;
} mq_table_options;

static inline bool mq_is_chosen(mq_column_choice choice) {
  return choice.name || choice.number > 0;
}

typedef struct {
  size_t index;
  mq_role role;
  mq_unit unit;
  bool rivalled; /* another column fits as well */
} mq_column;

/* False unless the fields are a header that has both columns. */
bool mq_columns_from_header(const mq_table_options *options, const mq_fields *header,
                            mq_column *columns);

/* The columns of a table without a header, one of whose rows is given. */
void mq_columns_by_position(const mq_table_options *options, const mq_fields *row,
                            mq_column *columns);

/* Whether the row has numbers, or a stamp and a number, in the columns. */
bool mq_columns_hold_values(const mq_column *columns, const mq_fields *row);

/* Joins the words of names such as "packet size" until at most `count` fields are left, if it can.
 */
void mq_columns_join_words(const mq_table_options *options, mq_fields *header, size_t count);

/* Whether the row is a line of tshark's default output. */
bool mq_is_packet_summary(const mq_fields *row);

/* The option that chooses a column in this role. */
const char *mq_column_option(mq_role role);

#endif
