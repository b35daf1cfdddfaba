#include "trace/layout.h"

#include "trace/decimal.h"

enum { MAX_TITLE_LINES = 100, MAX_KEPT_LINE = 1 << 14, MAX_SEARCHED_BYTES = 1 << 16 };

typedef struct {
  size_t number; /* 0 if none is kept */
  size_t length;
  char text[MAX_KEPT_LINE];
} kept_line;

typedef struct {
  mq_source *source;
  const mq_table_options *options;
  mq_layout *layout;
  char separators[8]; /* to try, in order: a comma may also be a decimal mark, so it comes late */
  kept_line header, title;
  kept_line suspect; /* the first title that starts like a row */
  kept_line comment; /* the last that is a header, or else the last */
  bool comment_is_header;
  mq_unit units[MQ_WANTED_COLUMNS]; /* from a row of units */
  size_t titles, title_bytes, comment_bytes;
  mq_fields names, row;
} search;

static mq_chars text_of(const kept_line *line) {
  return (mq_chars){line->text, line->text + line->length};
}

static void keep(const search *s, mq_chars line, kept_line *kept) {
  kept->number = s->source->line;
  kept->length = mq_chars_length(line) < MAX_KEPT_LINE ? mq_chars_length(line) : MAX_KEPT_LINE;
  memcpy(kept->text, line.at, kept->length);
}

/* The separator under which the line is a header, or 0. */
static char find_header_separator(search *s, mq_chars line) {
  if (mq_chars_length(line) > MAX_KEPT_LINE) return 0;
  /* Names may hold spaces but no decimal commas, so here spaces are tried last. */
  for (const char *at = s->options->separator ? s->separators : "\t;,| "; *at; at++) {
    mq_fields_split(line, *at, &s->names);
    if (mq_columns_from_header(s->options, &s->names, s->layout->column)) return *at;
  }
  return 0;
}

static bool ends_in_free_text(const mq_fields *names) {
  return mq_chars_among(mq_fields_at(names, names->filled - 1), "info _ws.col.info comment");
}

/* Lays the table out by a header, and tells whether the row fits that. */
static bool apply_header(search *s, mq_chars header, char header_separator, mq_chars line,
                         char separator) {
  mq_layout *layout = s->layout;
  mq_fields_split(line, separator, &s->row);
  mq_fields_split(header, header_separator, &s->names);
  bool free_text = ends_in_free_text(&s->names);
  if (header_separator == ' ') mq_columns_join_words(s->options, &s->names, s->row.count);
  layout->header = header;
  layout->separator = separator;
  layout->fewest_fields = s->names.filled - free_text;
  layout->most_fields = free_text ? SIZE_MAX : s->names.count;
  return mq_columns_from_header(s->options, &s->names, layout->column) &&
         s->row.count >= layout->fewest_fields && s->row.filled <= layout->most_fields &&
         mq_columns_hold_values(layout->column, &s->row);
}

static bool fits_header(search *s, const kept_line *kept, mq_chars line) {
  mq_chars header = text_of(kept);
  char own = find_header_separator(s, header);
  if (!own) return false;
  if (apply_header(s, header, own, line, own)) return true;
  for (const char *at = s->separators; *at; at++) {
    if (apply_header(s, header, *at, line, *at) || apply_header(s, header, own, line, *at))
      return true;
  }
  return false;
}

/* A row of units has no number, and may have a dash or nothing where there is no unit. */
static bool take_units(search *s, mq_chars line) {
  mq_fields_split(line, find_header_separator(s, text_of(&s->header)), &s->row);
  for (const char *at = line.at; at < line.end; at++) {
    if (mq_is_digit(*at)) return false;
  }
  mq_unit units[MQ_WANTED_COLUMNS];
  for (int i = 0; i < MQ_WANTED_COLUMNS; i++) {
    mq_chars field = mq_fields_at(&s->row, s->layout->column[i].index);
    units[i] = mq_heading_of(field, false).unit;
    bool none = mq_chars_empty(field) || mq_chars_among(field, "- [-] (-)");
    if (units[i] == MQ_UNIT_NONE && !none) units[i] = MQ_UNIT_UNKNOWN;
  }
  if (units[0] == MQ_UNIT_UNKNOWN && units[1] == MQ_UNIT_UNKNOWN) return false;
  memcpy(s->units, units, sizeof units);
  return true;
}

static bool fits_without_header(search *s, mq_chars line) {
  mq_layout *layout = s->layout;
  if (s->options->column[0].name || s->options->column[1].name) return false;
  for (const char *at = s->separators; *at; at++) {
    mq_fields_split(line, *at, &s->row);
    bool free_text = mq_is_packet_summary(&s->row);
    *layout = (mq_layout){.separator = *at,
                          .fewest_fields = free_text ? 0 : s->row.filled,
                          .most_fields = free_text ? SIZE_MAX : s->row.count,
                          .header = mq_chars_of("")};
    mq_columns_by_position(s->options, &s->row, layout->column);
    if (mq_columns_hold_values(layout->column, &s->row)) return true;
  }
  return false;
}

static bool starts_with_value(search *s, mq_chars line) {
  mq_stamp stamp;
  for (const char *at = s->separators; *at; at++) {
    mq_fields_split(line, *at, &s->row);
    mq_chars first = mq_fields_at(&s->row, 0);
    if (mq_is_decimal(first) || mq_stamp_parse(first, &stamp)) return true;
  }
  return false;
}

static const char *choosing_options(const search *s) {
  return s->options->histogram ? "value_column and count_column"
                               : "time_column (or gap_column) and size_column";
}

static mq_status refuse_line(search *s, const kept_line *line) {
  s->source->line = line->number;
  return mq_source_fail(
      s->source,
      "\"%s\" is neither a row of %s nor a header that names them; mend it, choose the columns "
      "with %s, or pass over it with skip_lines",
      mq_excerpt_of(text_of(line)).text,
      s->options->histogram ? "a value and a count" : "a time and a size", choosing_options(s));
}

/* A title that is shaped like the rows is a header or a row, and so must be understood. */
static mq_status check_titles(search *s) {
  if (s->suspect.number > 0) return refuse_line(s, &s->suspect);
  if (s->title.number == 0) return MQ_OK;
  mq_fields_split(text_of(&s->title), s->layout->separator, &s->names);
  if (s->layout->separator == ' ') mq_columns_join_words(s->options, &s->names, s->row.count);
  return s->names.filled == s->row.filled ? refuse_line(s, &s->title) : MQ_OK;
}

/* A comment such as "# gap, payload" names the columns, though not both in known words. */
static mq_status check_comment(search *s, const kept_line *comment) {
  for (const char *at = s->separators; comment->number > 0 && *at; at++) {
    mq_fields_split(text_of(comment), *at, &s->names);
    for (int i = 0; s->names.filled == s->row.filled && i < MQ_WANTED_COLUMNS; i++) {
      mq_column column = s->layout->column[i];
      mq_heading heading =
          mq_heading_of(mq_fields_at(&s->names, column.index), s->options->histogram);
      if (heading.role == MQ_ROLE_NONE || mq_is_chosen(s->options->column[i])) continue;
      if (heading.role != column.role) return refuse_line(s, comment);
      s->units[i] = heading.unit;
    }
  }
  return MQ_OK;
}

static mq_status refuse_table(search *s) {
  for (int i = 0; i < MQ_WANTED_COLUMNS && s->header.number == 0; i++) {
    if (!s->options->column[i].name) continue;
    s->source->line = 0;
    const char *other = s->options->column[1 - i].name;
    return mq_source_fail(
        s->source,
        "no header has the column \"%s\" and %s%s%s; check the names, or give %s as numbers",
        mq_excerpt_of(mq_chars_of(s->options->column[i].name)).text,
        other ? "\"" : "a known name for the other",
        other ? mq_excerpt_of(mq_chars_of(other)).text : "", other ? "\"" : "",
        choosing_options(s));
  }
  if (s->header.number == 0 && s->suspect.number > 0) return refuse_line(s, &s->suspect);
  if (s->header.number == 0 && s->title.number > 0) return refuse_line(s, &s->title);
  s->source->line = s->header.number;
  return mq_source_fail(s->source, "the file holds no rows; export it again");
}

static void take_comment(search *s, mq_chars comment) {
  if (s->header.number > 0 || mq_line_is_blank(comment)) return;
  s->comment_bytes += mq_chars_length(comment);
  bool is_header = s->comment_bytes <= MAX_SEARCHED_BYTES && find_header_separator(s, comment) &&
                   !starts_with_value(s, comment);
  if (is_header || !s->comment_is_header) keep(s, comment, &s->comment);
  s->comment_is_header |= is_header;
}

static void take_line_below_header(search *s, mq_chars line) {
  if (!fits_header(s, &s->header, line)) {
    if (take_units(s, line)) return;
    if (find_header_separator(s, line) && !starts_with_value(s, line)) {
      keep(s, line, &s->header);
      return;
    }
    /* The reader of rows will say what is wrong with this one. */
    mq_chars header = text_of(&s->header);
    char own = find_header_separator(s, header);
    apply_header(s, header, own, header, own);
  }
  s->layout->first_line = s->source->line;
}

static mq_status take_line_without_header(search *s, mq_chars line) {
  bool named = s->comment_is_header && fits_header(s, &s->comment, line);
  if (named || fits_without_header(s, line)) {
    s->layout->first_line = s->source->line;
    MQ_TRY(check_titles(s));
    return named ? MQ_OK : check_comment(s, &s->comment);
  }
  bool like_a_row = starts_with_value(s, line);
  if (like_a_row && s->suspect.number == 0) keep(s, line, &s->suspect);
  keep(s, line, !like_a_row && find_header_separator(s, line) ? &s->header : &s->title);
  return MQ_OK;
}

static mq_status take_line(search *s, mq_chars line) {
  if (mq_line_take_comment(&line)) {
    take_comment(s, line);
    return MQ_OK;
  }
  if (s->titles++ > MAX_TITLE_LINES || s->title_bytes > MAX_SEARCHED_BYTES) return refuse_table(s);
  s->title_bytes += mq_chars_length(line);
  if (s->header.number == 0) return take_line_without_header(s, line);
  take_line_below_header(s, line);
  return MQ_OK;
}

static mq_status settle_columns(search *s) {
  mq_column *columns = s->layout->column;
  s->source->line = s->header.number > 0 ? s->header.number : s->layout->first_line;
  for (int i = 0; i < MQ_WANTED_COLUMNS; i++) {
    if (s->units[i] != MQ_UNIT_NONE) columns[i].unit = s->units[i];
    if (s->options->column[i].unit != MQ_UNIT_NONE) columns[i].unit = s->options->column[i].unit;
    if (!columns[i].rivalled) continue;
    return mq_source_fail(
        s->source, "column %zu of \"%s\" and a later one fit equally well; choose one with %s",
        columns[i].index + 1, mq_excerpt_of(s->layout->header).text,
        mq_column_option(columns[i].role));
  }
  if (columns[0].index != columns[1].index) return MQ_OK;
  return mq_source_fail(s->source, "column %zu would be read twice; set both %s",
                        columns[0].index + 1, choosing_options(s));
}

mq_status mq_layout_find(mq_text *text, const mq_table_options *options, mq_layout *layout) {
  mq_task *task = text->source->task;
  search *s = mq_alloc(task, &task->scratch, 1, sizeof *s);
  if (!s) return mq_failure(task);
  s->source = text->source;
  s->options = options;
  s->layout = layout;
  memcpy(s->separators, options->separator ? (char[6]){options->separator} : "\t;| ,", 6);
  *layout = (mq_layout){0};
  while (layout->first_line == 0) {
    MQ_TRY(mq_text_next(text));
    if (text->ended) return refuse_table(s);
    mq_chars line = mq_text_line(text);
    if (text->lines <= options->skip_lines || mq_line_is_blank(line)) continue;
    MQ_TRY(mq_work(task, 500 * (double)text->length));
    MQ_TRY(take_line(s, line));
  }
  return settle_columns(s);
}
