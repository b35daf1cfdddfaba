/* Cuts one record of a text table into fields. */
#ifndef MQ_FIELDS_H
#define MQ_FIELDS_H

#include "trace/chars.h"

enum { MQ_MAX_COLUMNS = 1024 };

typedef struct {
  mq_chars field[MQ_MAX_COLUMNS]; /* trimmed, and without their quotes */
  size_t count;                   /* may pass MQ_MAX_COLUMNS: the rest are only counted */
  size_t filled;                  /* the count without the empty fields at the end */
  bool open_quote;                /* the record ends inside a quoted field */
  bool unclosable[2]; /* no ', or no ", closes a field from here on: spares searching again */
} mq_fields;

/*
 * The separator ' ' stands for any run of spaces and tabs. There a date-time is one field, a
 * bracket belongs to the word before it, as in "Time (s)", and '#' starts a comment.
 */
void mq_fields_split(mq_chars record, char separator, mq_fields *fields);

/* A field, or an empty one past the end. */
static inline mq_chars mq_fields_at(const mq_fields *fields, size_t column) {
  return column < fields->count && column < MQ_MAX_COLUMNS ? fields->field[column]
                                                           : mq_chars_of("");
}

/* Whether the line holds nothing but separators and quotes, or is a rule under a header. */
bool mq_line_is_blank(mq_chars line);

/* Whether the line is a comment; if so, the marker is taken off. */
bool mq_line_take_comment(mq_chars *line);

#endif
