#include "trace/columns.h"

#include "trace/decimal.h"

/* "7 0.015 10.0.0.1 -> 10.0.0.2 UDP 1500 ..." */
enum { SUMMARY_TIME = 1, SUMMARY_ARROW = 3, SUMMARY_LENGTH = 6 };

static size_t stored(const mq_fields *fields) {
  return fields->filled < MQ_MAX_COLUMNS ? fields->filled : MQ_MAX_COLUMNS;
}

static mq_role usual_role(const mq_table_options *options, int wanted) {
  if (options->histogram) return wanted == MQ_REAL_COLUMN ? MQ_ROLE_COUNT : MQ_ROLE_VALUE;
  if (wanted == MQ_WHOLE_COLUMN) return MQ_ROLE_SIZE;
  return options->gaps ? MQ_ROLE_GAP : MQ_ROLE_TIME;
}

static bool is_value(mq_chars field, mq_role role) {
  mq_stamp stamp;
  bool timed = role == MQ_ROLE_TIME || role == MQ_ROLE_GAP;
  return mq_is_decimal(field) || (timed && mq_stamp_parse(field, &stamp));
}

/* Finds the column by the chosen name, or else by its role. */
static bool find(const mq_table_options *options, const mq_fields *header, const char *name,
                 mq_column *column) {
  int best = 0;
  for (size_t i = 0; i < stored(header); i++) {
    int certainty = 0;
    if (name) {
      certainty = mq_chars_same(header->field[i], mq_chars_trim(mq_chars_of(name)));
    } else {
      mq_heading heading = mq_heading_of(header->field[i], options->histogram);
      certainty = heading.role == column->role ? (int)heading.certainty : 0;
    }
    if (certainty == best) column->rivalled = best != MQ_BY_FULL_NAME;
    if (certainty <= best) continue;
    best = certainty;
    column->index = i;
    column->rivalled = false;
  }
  return best > 0;
}

static bool pick(const mq_table_options *options, const mq_fields *header, int wanted,
                 mq_column *column) {
  mq_column_choice choice = options->column[wanted];
  *column = (mq_column){.index = choice.number - 1, .role = usual_role(options, wanted)};
  if (choice.number > 0) {
    return column->index < stored(header) && !is_value(header->field[column->index], column->role);
  }
  if (find(options, header, choice.name, column)) return true;
  if (choice.name || column->role != MQ_ROLE_TIME) return false;
  column->role = MQ_ROLE_GAP;
  return find(options, header, NULL, column);
}

/* Beside a histogram's counts, the only other column holds the values, whatever its name. */
static bool pick_remaining(const mq_table_options *options, const mq_fields *header,
                           mq_column *columns) {
  if (!options->histogram || header->filled != 2 || mq_is_chosen(options->column[MQ_WHOLE_COLUMN]))
    return false;
  columns[MQ_WHOLE_COLUMN] =
      (mq_column){.index = 1 - columns[MQ_REAL_COLUMN].index, .role = MQ_ROLE_VALUE};
  return !mq_is_decimal(header->field[columns[MQ_WHOLE_COLUMN].index]);
}

bool mq_columns_from_header(const mq_table_options *options, const mq_fields *header,
                            mq_column *columns) {
  if (!pick(options, header, MQ_REAL_COLUMN, &columns[MQ_REAL_COLUMN])) return false;
  if (!pick(options, header, MQ_WHOLE_COLUMN, &columns[MQ_WHOLE_COLUMN]) &&
      !pick_remaining(options, header, columns)) {
    return false;
  }
  for (int i = 0; i < MQ_WANTED_COLUMNS; i++) {
    columns[i].unit = mq_heading_of(header->field[columns[i].index], options->histogram).unit;
  }
  return true;
}

bool mq_is_packet_summary(const mq_fields *row) {
  /* The arrow may have passed through any code page. */
  mq_chars arrow = mq_fields_at(row, SUMMARY_ARROW);
  bool symbol = (unsigned char)mq_chars_peek(arrow) >= 0x80 && mq_chars_length(arrow) <= 8;
  return (symbol || mq_chars_is(arrow, "->")) && row->count > SUMMARY_LENGTH &&
         mq_is_decimal(row->field[0]) && !mq_is_decimal(row->field[SUMMARY_ARROW - 1]);
}

static size_t usual_index(const mq_table_options *options, const mq_fields *row, int wanted) {
  bool real = wanted == MQ_REAL_COLUMN;
  if (options->histogram) return real;
  if (mq_is_packet_summary(row)) return real ? SUMMARY_TIME : SUMMARY_LENGTH;
  mq_date date;
  mq_stamp stamp;
  bool dated =
      mq_date_parse(mq_fields_at(row, 0), &date) && mq_stamp_parse(mq_fields_at(row, 1), &stamp);
  return (size_t)dated + !real;
}

void mq_columns_by_position(const mq_table_options *options, const mq_fields *row,
                            mq_column *columns) {
  for (int i = 0; i < MQ_WANTED_COLUMNS; i++) {
    size_t number = options->column[i].number, index = usual_index(options, row, i);
    /* A column that the options gave to the other role leaves its own place free. */
    if (options->column[1 - i].number == index + 1 && row->filled == 2)
      index = usual_index(options, row, 1 - i);
    columns[i] =
        (mq_column){.index = number > 0 ? number - 1 : index, .role = usual_role(options, i)};
  }
}

bool mq_columns_hold_values(const mq_column *columns, const mq_fields *row) {
  for (int i = 0; i < MQ_WANTED_COLUMNS; i++) {
    if (!is_value(mq_fields_at(row, columns[i].index), columns[i].role)) return false;
  }
  return true;
}

void mq_columns_join_words(const mq_table_options *options, mq_fields *header, size_t count) {
  for (size_t i = 0;
       header->count > count && header->count <= MQ_MAX_COLUMNS && i + 1 < header->count;) {
    mq_chars joined = {header->field[i].at, header->field[i + 1].end};
    if (mq_heading_of(joined, options->histogram).role == MQ_ROLE_NONE) {
      i++;
      continue;
    }
    header->filled = --header->count;
    memmove(header->field + i, header->field + i + 1, (header->count - i) * sizeof joined);
    header->field[i] = joined;
  }
}

const char *mq_column_option(mq_role role) {
  static const char *const OPTIONS[] = {
      "", "time_column", "gap_column", "size_column", "value_column", "count_column"};
  return OPTIONS[role];
}
