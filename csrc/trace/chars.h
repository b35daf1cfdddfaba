/* A piece of a line of text. Character classes here are ASCII, whatever the locale. */
#ifndef MQ_CHARS_H
#define MQ_CHARS_H

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

typedef struct {
  const char *at;
  const char *end;
} mq_chars;

static inline bool mq_is_digit(char c) { return c >= '0' && c <= '9'; }
static inline bool mq_is_space(char c) { return c == ' ' || c == '\t'; }
static inline char mq_lower(char c) { return (char)(c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c); }
static inline bool mq_is_letter(char c) { return mq_lower(c) >= 'a' && mq_lower(c) <= 'z'; }

static inline mq_chars mq_chars_of(const char *text) {
  return (mq_chars){text, text + strlen(text)};
}
static inline size_t mq_chars_length(mq_chars text) { return (size_t)(text.end - text.at); }
static inline bool mq_chars_empty(mq_chars text) { return text.at == text.end; }

/* The first character, or NUL at the end. */
static inline char mq_chars_peek(mq_chars text) {
  return (char)(text.at < text.end ? *text.at : '\0');
}

static inline bool mq_chars_has(mq_chars text, char c) {
  return memchr(text.at, c, mq_chars_length(text)) != NULL;
}

static inline bool mq_chars_take(mq_chars *text, char c) {
  if (text->at == text->end || *text->at != c) return false;
  text->at++;
  return true;
}

static inline void mq_chars_skip_spaces(mq_chars *text) {
  while (text->at < text->end && mq_is_space(*text->at)) text->at++;
}

static inline mq_chars mq_chars_trim(mq_chars text) {
  mq_chars_skip_spaces(&text);
  while (text.end > text.at && mq_is_space(text.end[-1])) text.end--;
  return text;
}

/* Takes the run of letters at the start. */
static inline mq_chars mq_chars_take_word(mq_chars *text) {
  const char *start = text->at;
  while (mq_is_letter(mq_chars_peek(*text))) text->at++;
  return (mq_chars){start, text->at};
}

/* Equality in any letter case. */
static inline bool mq_chars_same(mq_chars a, mq_chars b) {
  if (mq_chars_length(a) != mq_chars_length(b)) return false;
  for (; a.at < a.end; a.at++, b.at++) {
    if (mq_lower(*a.at) != mq_lower(*b.at)) return false;
  }
  return true;
}

static inline bool mq_chars_is(mq_chars text, const char *word) {
  return mq_chars_same(text, mq_chars_of(word));
}

/* Whether the text is one of `words`, which single spaces separate. */
static inline bool mq_chars_among(mq_chars text, const char *words) {
  for (const char *end = words; *end != '\0'; words = end + 1) {
    for (end = words; *end != '\0' && *end != ' ';) end++;
    if (mq_chars_same(text, (mq_chars){words, end})) return true;
  }
  return false;
}

#endif
