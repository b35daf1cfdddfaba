/* A piece of a line of text. Character classes here are ASCII, whatever the locale. */
#ifndef MQ_TRACE_SPAN_H
#define MQ_TRACE_SPAN_H

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

typedef struct {
  const char *at;
  const char *end;
} mq_span;

static inline bool mq_is_digit(char c) { return c >= '0' && c <= '9'; }
static inline bool mq_is_space(char c) { return c == ' ' || c == '\t'; }
static inline char mq_lower(char c) { return (char)(c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c); }
static inline bool mq_is_letter(char c) { return mq_lower(c) >= 'a' && mq_lower(c) <= 'z'; }

static inline mq_span mq_span_of(const char *text) { return (mq_span){text, text + strlen(text)}; }
static inline size_t mq_span_length(mq_span span) { return (size_t)(span.end - span.at); }
static inline bool mq_span_empty(mq_span span) { return span.at == span.end; }

/* The first character, or NUL at the end. */
static inline char mq_span_peek(mq_span span) {
  return (char)(span.at < span.end ? *span.at : '\0');
}

static inline bool mq_span_has(mq_span span, char c) {
  return memchr(span.at, c, mq_span_length(span)) != NULL;
}

static inline bool mq_span_take(mq_span *span, char c) {
  if (span->at == span->end || *span->at != c) return false;
  span->at++;
  return true;
}

static inline void mq_span_skip_spaces(mq_span *span) {
  while (span->at < span->end && mq_is_space(*span->at)) span->at++;
}

static inline mq_span mq_span_trim(mq_span span) {
  mq_span_skip_spaces(&span);
  while (span.end > span.at && mq_is_space(span.end[-1])) span.end--;
  return span;
}

/* Takes the run of letters at the start. */
static inline mq_span mq_span_take_word(mq_span *span) {
  const char *start = span->at;
  while (mq_is_letter(mq_span_peek(*span))) span->at++;
  return (mq_span){start, span->at};
}

/* Equality in any letter case. */
static inline bool mq_span_same(mq_span a, mq_span b) {
  if (mq_span_length(a) != mq_span_length(b)) return false;
  for (; a.at < a.end; a.at++, b.at++) {
    if (mq_lower(*a.at) != mq_lower(*b.at)) return false;
  }
  return true;
}

static inline bool mq_span_is(mq_span span, const char *text) {
  return mq_span_same(span, mq_span_of(text));
}

/* Whether the span is one of `words`, which single spaces separate. */
static inline bool mq_span_among(mq_span span, const char *words) {
  while (*words != '\0') {
    size_t length = strcspn(words, " ");
    if (mq_span_same(span, (mq_span){words, words + length})) return true;
    words += length + (words[length] == ' ');
  }
  return false;
}

#endif
