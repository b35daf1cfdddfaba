#include "trace/fields.h"

#include "trace/stamp.h"

static bool ends_field(char c, char separator) {
  return separator == ' ' ? mq_is_space(c) : c == separator;
}

static void skip_padding(mq_chars *record, char separator) {
  while (mq_is_space(mq_chars_peek(*record)) && (separator != '\t' || *record->at != '\t'))
    record->at++;
}

static const char *find_field_end(mq_chars record, char separator) {
  while (record.at < record.end && !ends_field(*record.at, separator)) record.at++;
  return record.at;
}

/* The quote that is followed by the end of the field. Inner quotes may be doubled, escaped or bare.
 */
static const char *find_closing_quote(mq_chars inside, char quote, char separator) {
  for (; inside.at < inside.end; inside.at++) {
    if (*inside.at != quote) continue;
    mq_chars after = {inside.at + 1, inside.end};
    if (mq_chars_take(&after, quote) && !(inside.at[-1] == '\\' && mq_chars_empty(after))) {
      inside.at++;
      continue;
    }
    after.at = inside.at + 1;
    if (separator != ' ') skip_padding(&after, separator);
    if (mq_chars_empty(after) || ends_field(*after.at, separator)) return inside.at;
  }
  return NULL;
}

static bool has_odd_quotes(mq_chars text) {
  bool odd = false;
  for (; text.at < text.end; text.at++) odd ^= *text.at == '"';
  return odd;
}

static bool take_quoted(mq_chars *record, char separator, mq_chars *field, mq_fields *fields) {
  char quote = mq_chars_peek(*record);
  if ((quote != '"' && quote != '\'') || fields->unclosable[quote == '"']) return false;
  const char *closing =
      find_closing_quote((mq_chars){record->at + 1, record->end}, quote, separator);
  if (closing == NULL) {
    /* Text such as "GET /" returned starts with a quote without being quoted. */
    fields->unclosable[quote == '"'] = true;
    fields->open_quote |= quote == '"' && separator != ' ' && has_odd_quotes(*record);
    return false;
  }
  *field = (mq_chars){record->at + 1, closing};
  record->at = find_field_end((mq_chars){closing + 1, record->end}, separator);
  return true;
}

static const char *find_bracket_end(mq_chars after_word) {
  const char *word_end = after_word.at;
  mq_chars_skip_spaces(&after_word);
  char opening = mq_chars_peek(after_word);
  if (opening != '(' && opening != '[') return word_end;
  const char *end = find_field_end(after_word, ' ');
  return end[-1] == ')' || end[-1] == ']' ? end : word_end;
}

static const char *find_word_end(mq_chars record, bool may_hold_stamp) {
  size_t stamp_length = may_hold_stamp ? mq_stamp_length(record) : 0;
  if (stamp_length > 0) return record.at + stamp_length;
  const char *end = find_field_end(record, ' ');
  return mq_is_letter(*record.at) ? find_bracket_end((mq_chars){end, record.end}) : end;
}

static void append(mq_fields *fields, mq_chars field) {
  field = mq_chars_trim(field);
  if (fields->count < MQ_MAX_COLUMNS) fields->field[fields->count] = field;
  fields->count++;
  if (!mq_chars_empty(field)) fields->filled = fields->count;
}

static void split_words(mq_chars record, mq_fields *fields) {
  bool may_hold_stamp = mq_chars_has(record, ':');
  for (mq_chars_skip_spaces(&record); !mq_chars_empty(record) && *record.at != '#';
       mq_chars_skip_spaces(&record)) {
    mq_chars field = record;
    if (!take_quoted(&record, ' ', &field, fields)) {
      field.end = record.at = find_word_end(record, may_hold_stamp);
    }
    append(fields, field);
  }
}

/* The comma of tshark's "Jan  2, 2024 03:04:05" separates nothing, although it is not quoted. */
static const char *find_cell_end(mq_chars record, char separator) {
  if (separator == ',' && mq_is_letter(mq_chars_peek(record))) {
    const char *comma = find_field_end(record, ',');
    const char *next =
        comma < record.end ? find_field_end((mq_chars){comma + 1, record.end}, ',') : comma;
    mq_stamp stamp;
    mq_date date;
    if (mq_stamp_parse((mq_chars){record.at, next}, &stamp) &&
        !mq_date_parse((mq_chars){record.at, comma}, &date)) {
      return next;
    }
  }
  return find_field_end(record, separator);
}

static void split_cells(mq_chars record, char separator, mq_fields *fields) {
  do {
    skip_padding(&record, separator);
    mq_chars field = record;
    if (!take_quoted(&record, separator, &field, fields)) {
      field.end = record.at = find_cell_end(record, separator);
    }
    append(fields, field);
  } while (mq_chars_take(&record, separator));
}

void mq_fields_split(mq_chars record, char separator, mq_fields *fields) {
  fields->count = 0;
  fields->filled = 0;
  fields->open_quote = fields->unclosable[0] = fields->unclosable[1] = false;
  if (separator == ' ') {
    split_words(record, fields);
  } else {
    split_cells(record, separator, fields);
  }
}

bool mq_line_is_blank(mq_chars line) {
  size_t run = 0;
  size_t longest_run = 0;
  for (; line.at < line.end; line.at++) {
    if (mq_is_digit(*line.at) || strchr(" \t,;|\"-=+:`", *line.at) == NULL) return false;
    run = *line.at == '-' || *line.at == '=' ? run + 1 : 0;
    if (run > longest_run) longest_run = run;
  }
  return longest_run == 0 || longest_run >= 3;
}

/* A row whose first cell a spreadsheet could not compute, or could not fit as ####. */
static bool starts_with_failed_cell(mq_chars line) {
  size_t hashes = 0;
  while (mq_chars_take(&line, '#')) hashes++;
  size_t length = 0;
  while (line.at + length < line.end && !strchr(" \t,;|", line.at[length])) length++;
  if (hashes > 2 && length == 0) return !mq_chars_empty(line) && *line.at != ' ';
  return hashes == 1 &&
         mq_chars_among((mq_chars){line.at, line.at + length},
                        "div/0! n/a name? null! num! ref! value! spill! calc! nv wert!");
}

bool mq_line_take_comment(mq_chars *line) {
  mq_chars rest = *line;
  mq_chars_skip_spaces(&rest);
  if (mq_chars_peek(rest) == '#' && starts_with_failed_cell(rest)) return false;
  char marker = mq_chars_peek(rest);
  bool slashes = marker == '/' && mq_chars_length(rest) > 1 && rest.at[1] == '/';
  if (marker != '#' && marker != '%' && !slashes) return false;
  while (mq_chars_take(&rest, marker)) continue;
  *line = rest;
  return true;
}
