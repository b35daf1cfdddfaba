/* Reads a text file line by line as UTF-8, whatever its encoding and line ends.
 *
 * UTF-16 and UTF-32 are told by their mark or their zero bytes. Any byte that is not UTF-8 is read
 * as Latin-1: numbers are the same in every legacy code page, so only labels can suffer.
 * Typographic spaces, minus signs and apostrophes, and full-width forms, become ASCII, and "micro"
 * becomes u. */
#ifndef MQ_TEXT_H
#define MQ_TEXT_H

#include "trace/source.h"

enum { MQ_MAX_LINE = 1 << 18, MQ_TEXT_BLOCK = 1 << 16 };

typedef struct {
  mq_source *source;
  size_t width; /* bytes a code unit */
  bool big_endian;
  unsigned char block[MQ_TEXT_BLOCK];
  size_t at, end;
  bool after_return; /* a line feed would belong to the last line end */
  size_t lines;
  char line[MQ_MAX_LINE + 8];
  size_t length;
  bool terminated; /* the line has its line end */
  bool ended;      /* there was no line left */
} mq_text;

/* Starts, or starts again, at the top of the file. */
mq_status mq_text_start(mq_text *text, mq_source *source);

/* Reads the next line, and sets the source's line number. */
mq_status mq_text_next(mq_text *text);

/* Joins the next line to this one, for a quoted field that spans both. */
mq_status mq_text_extend(mq_text *text);

static inline mq_chars mq_text_line(const mq_text *text) {
  return (mq_chars){text->line, text->line + text->length};
}

#endif
