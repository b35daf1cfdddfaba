/* An open file to be read, and errors that say where in it they lie. */
#ifndef MQ_SOURCE_H
#define MQ_SOURCE_H

#include <stdio.h>

#include "numeric/task.h"
#include "trace/chars.h"

typedef struct {
  mq_task *task;
  FILE *file; /* seekable, and at its start; NULL once closed */
  const char *name;
  size_t line; /* the line being read, or 0 */
} mq_source;

/* Opens a regular file. Anything else is refused unread, since it might block or never end. */
mq_status mq_source_open(mq_task *task, const char *path, mq_source *source);
void mq_source_close(mq_source *source);

void mq_source_record(const mq_source *source, const char *format, ...) MQ_PRINTF(2);

/* Records the `input` failure "NAME, line N: message", and yields its status. */
#define mq_source_fail(source, ...) (mq_source_record(source, __VA_ARGS__), MQ_INPUT)

/* Fails with the system's reason for an errno. */
mq_status mq_source_fail_system(const mq_source *source, int number);

/* The start of a file's text, made safe to show in a message. */
typedef struct {
  char text[100];
} mq_excerpt;
mq_excerpt mq_excerpt_of(mq_chars text);

#endif
