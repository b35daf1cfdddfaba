#include "trace/rows.h"

enum { MAX_LINES_A_ROW = 100, ROWS_TO_KNOW_WIDTHS = 16 };

mq_status mq_rows_rewind(mq_rows *rows) {
  rows->count = 0;
  rows->shortest_last = SIZE_MAX;
  MQ_TRY(mq_text_start(&rows->text, rows->source));
  while (rows->text.lines + 1 < rows->layout.first_line) MQ_TRY(mq_text_next(&rows->text));
  return MQ_OK;
}

static bool holds_no_row(const mq_rows *rows, mq_chars line) {
  return mq_line_is_blank(line) || mq_chars_same(line, rows->layout.header) ||
         mq_line_take_comment(&line);
}

static mq_status split_row(mq_rows *rows) {
  for (int lines = 1;; lines++) {
    mq_fields_split(mq_text_line(&rows->text), rows->layout.separator, &rows->fields);
    if (!rows->fields.open_quote) return MQ_OK;
    if (!rows->text.terminated || lines == MAX_LINES_A_ROW) {
      return mq_source_fail(rows->source,
                            "a quote is never closed, so the file is cut off or damaged; "
                            "mend the line, or export the file again");
    }
    MQ_TRY(mq_text_extend(&rows->text));
  }
}

static mq_status check_field_count(const mq_rows *rows) {
  bool few = rows->fields.count < rows->layout.fewest_fields;
  if (!few && rows->fields.filled <= rows->layout.most_fields) return MQ_OK;
  return mq_source_fail(rows->source, "\"%s\" has %zu field(s), but the table has %zu; %s",
                        mq_excerpt_of(mq_text_line(&rows->text)).text,
                        few ? rows->fields.count : rows->fields.filled,
                        few ? rows->layout.fewest_fields : rows->layout.most_fields,
                        few ? "the row is cut off or damaged, so mend it or remove it"
                            : "quote fields that hold the separator, or mend the row");
}

/* A file cut within its last number can be told only by that number being oddly short. */
static mq_status check_last_field(mq_rows *rows, int wanted) {
  mq_chars field = mq_rows_field(rows, wanted);
  if (rows->layout.column[wanted].index + 1 != rows->fields.count) return MQ_OK;
  size_t length = mq_chars_length(field), end = (size_t)(field.end - rows->text.line);
  bool is_short = length < rows->shortest_last || end < rows->common_end;
  if (is_short && !rows->text.terminated && end == rows->text.length &&
      rows->count > ROWS_TO_KNOW_WIDTHS) {
    return mq_rows_refuse(
        rows, wanted,
        "ends the file and is shorter than in any other row, so it looks cut off; "
        "remove the row, or end the line if it is whole");
  }
  rows->common_end = rows->shortest_last == SIZE_MAX || end == rows->common_end ? end : 0;
  if (length < rows->shortest_last) rows->shortest_last = length;
  return MQ_OK;
}

/* Its numbers would pass for a row's if the label stands in a column that is not read. */
static mq_status check_not_totals(const mq_rows *rows) {
  mq_chars label = mq_fields_at(&rows->fields, 0);
  mq_chars word = mq_chars_take_word(&label);
  if (mq_chars_empty(word) || !mq_chars_among(word, "total totals sum summe gesamt average mean"))
    return MQ_OK;
  return mq_source_fail(rows->source, "\"%s\" sums up the other rows; remove it",
                        mq_excerpt_of(mq_text_line(&rows->text)).text);
}

bool mq_rows_next(mq_rows *rows) {
  do {
    if (mq_text_next(&rows->text) != MQ_OK || rows->text.ended) return false;
  } while (holds_no_row(rows, mq_text_line(&rows->text)));
  rows->count++;
  return split_row(rows) == MQ_OK && check_field_count(rows) == MQ_OK &&
         check_not_totals(rows) == MQ_OK && check_last_field(rows, MQ_REAL_COLUMN) == MQ_OK &&
         check_last_field(rows, MQ_WHOLE_COLUMN) == MQ_OK;
}

mq_status mq_rows_refuse(const mq_rows *rows, int wanted, const char *reason) {
  mq_column column = rows->layout.column[wanted];
  return mq_source_fail(rows->source, "column %zu (%s) holds \"%s\", which %s", column.index + 1,
                        mq_column_option(column.role),
                        mq_excerpt_of(mq_rows_field(rows, wanted)).text, reason);
}

static char other_mark(char mark) { return mark == '.' ? ',' : '.'; }

mq_status mq_rows_number(mq_rows *rows, int wanted, mq_decimal *number) {
  mq_chars field = mq_rows_field(rows, wanted);
  bool read = mq_decimal_parse(field, rows->decimal_mark, number);
  if (read && wanted == MQ_REAL_COLUMN && !rows->options->decimal_mark) {
    /* Among 0.5 and 0.75, a 1,125 is more likely a slip than a thousand. */
    read = number->exponent != 0 || !rows->has_fractions ||
           !mq_chars_has(field, other_mark(rows->decimal_mark));
    rows->has_fractions |= number->exponent < 0;
  }
  if (read) return MQ_OK;
  return mq_rows_refuse(rows, wanted,
                        mq_is_decimal(field)
                            ? "does not use the table's decimal mark; use one mark throughout"
                            : "is not a number; mend or remove the row, or choose another column");
}

/* What a column's numbers show, as long as each could be read under either mark, like 1.234. */
typedef struct {
  char mark;
  bool unmarked; /* some number has no mark */
  bool fraction; /* some number would not be whole if its mark were decimal */
  size_t line;
} doubt;

/* The decimal mark if the field proves it, or else 0. */
static char weigh(const mq_rows *rows, int wanted, doubt *column) {
  mq_chars field = mq_rows_field(rows, wanted);
  char mark = (char)(mq_chars_has(field, '.') ? '.' : mq_chars_has(field, ',') ? ',' : 0);
  column->unmarked |= !mark;
  if (!mark) return 0;
  mq_decimal as_decimal, as_grouped;
  bool decimal = mq_decimal_parse(field, mark, &as_decimal);
  bool grouped = mq_decimal_parse(field, other_mark(mark), &as_grouped);
  if (decimal != grouped) return (char)(decimal ? mark : other_mark(mark));
  if (!decimal) return 0;
  if (!column->mark) column->line = rows->source->line;
  column->mark = mark;
  column->fraction |= as_decimal.digits % 1000 != 0;
  return 0;
}

/* The mark that custom leaves no real doubt about, or else 0. */
static char customary_mark(const mq_rows *rows, doubt real, doubt whole) {
  char separator = rows->layout.separator;
  if (rows->options->histogram && real.mark == separator) return '.'; /* counts of "1,250" */
  if (real.mark == '.' && (separator != ';' || !real.unmarked)) return '.';
  if (real.mark == ',' && separator == ';' && !real.unmarked) return ',';
  if (whole.fraction && whole.mark != real.mark) return other_mark(whole.mark);
  return !real.mark && (!whole.mark || whole.mark == separator) ? '.' : 0;
}

static mq_status find_decimal_mark(mq_rows *rows) {
  doubt real = {0}, whole = {0};
  MQ_TRY(mq_rows_rewind(rows));
  while (!rows->decimal_mark && mq_rows_next(rows)) {
    rows->decimal_mark = weigh(rows, MQ_REAL_COLUMN, &real);
    if (!rows->decimal_mark) rows->decimal_mark = weigh(rows, MQ_WHOLE_COLUMN, &whole);
  }
  MQ_TRY(rows->source->task->status);
  if (!rows->decimal_mark) rows->decimal_mark = customary_mark(rows, real, whole);
  if (rows->decimal_mark) return MQ_OK;
  doubt first = real.mark ? real : whole;
  rows->source->line = first.line;
  return mq_source_fail(rows->source,
                        "the '%c' in a number such as 1%c250 may mark decimals or thousands; set "
                        "decimal_mark to \".\" or \",\"",
                        first.mark, first.mark);
}

mq_rows *mq_rows_open(mq_source *source, const mq_table_options *options) {
  mq_rows *rows = mq_alloc(source->task, &source->task->scratch, 1, sizeof *rows);
  if (!rows) return NULL;
  rows->source = source;
  rows->options = options;
  rows->decimal_mark = options->decimal_mark;
  bool opened = mq_text_start(&rows->text, source) == MQ_OK &&
                mq_layout_find(&rows->text, options, &rows->layout) == MQ_OK &&
                find_decimal_mark(rows) == MQ_OK && mq_rows_rewind(rows) == MQ_OK;
  return opened ? rows : NULL;
}
