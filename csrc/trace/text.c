#include "trace/text.h"

#include <errno.h>

enum { LONGEST_CHARACTER = 4, END_OF_FILE_MARK = 0x1A, REPLACEMENT = 0xFFFD };

/* Makes sure that the block holds a whole character, unless the file ends first. */
static mq_status refill(mq_text *text) {
  size_t left = text->end - text->at;
  if (left >= LONGEST_CHARACTER) return MQ_OK;
  FILE *file = text->source->file;
  memmove(text->block, text->block + text->at, left);
  text->at = 0;
  text->end = left + (feof(file) ? 0 : fread(text->block + left, 1, MQ_TEXT_BLOCK - left, file));
  if (ferror(file)) return mq_source_fail_system(text->source, errno);
  return mq_work(text->source->task, 20 * (double)text->end);
}

static uint32_t unit_at(const unsigned char *bytes, size_t width, bool big_endian) {
  uint32_t unit = 0;
  for (size_t i = 0; i < width; i++) unit = unit << 8 | bytes[big_endian ? i : width - 1 - i];
  return unit;
}

/* Whether the file starts with a byte-order mark, or mostly with ASCII, in this encoding. */
static bool is_encoded_as(const mq_text *text, size_t width, bool big_endian) {
  size_t units = (text->end < 256 ? text->end : 256) / width, ascii = 0;
  if (units > 0 && unit_at(text->block, width, big_endian) == 0xFEFF) return true;
  for (size_t i = 0; i < units; i++) {
    uint32_t unit = unit_at(text->block + i * width, width, big_endian);
    ascii += unit > 0 && unit < 0x80;
  }
  return 2 * ascii > units;
}

mq_status mq_text_start(mq_text *text, mq_source *source) {
  if (fseeko(source->file, 0, SEEK_SET) != 0) return mq_source_fail_system(source, errno);
  text->source = source;
  text->at = text->end = text->lines = source->line = 0;
  text->after_return = false;
  MQ_TRY(refill(text));
  for (text->width = 4; text->width > 1; text->width /= 2) {
    text->big_endian = is_encoded_as(text, text->width, true);
    if (text->big_endian || is_encoded_as(text, text->width, false)) break;
  }
  return MQ_OK;
}

static uint32_t take_utf8_or_latin1(mq_text *text) {
  const unsigned char *bytes = text->block + text->at++;
  size_t extra = bytes[0] < 0xC2 || bytes[0] > 0xF4 ? 0
                 : bytes[0] < 0xE0                  ? 1
                                                    : 2 + (bytes[0] >= 0xF0);
  if (extra == 0 || extra > text->end - text->at) return bytes[0];
  uint32_t code = bytes[0] & (0x3FU >> extra);
  for (size_t i = 1; i <= extra; i++) {
    if ((bytes[i] & 0xC0) != 0x80) return bytes[0];
    code = code << 6 | (bytes[i] & 0x3FU);
  }
  if (code < 0x80) return bytes[0];
  text->at += extra;
  return code;
}

static mq_status take_character(mq_text *text, uint32_t *code) {
  if (text->width == 1) {
    *code = take_utf8_or_latin1(text);
    return MQ_OK;
  }
  if (text->end - text->at < text->width) {
    return mq_source_fail(text->source, "the file is cut off within a character; copy it again");
  }
  *code = unit_at(text->block + text->at, text->width, text->big_endian);
  text->at += text->width;
  return MQ_OK;
}

/* 0 for a character that does not show. */
static uint32_t plain_form(uint32_t code) {
  if (code == 0xA0 || code == 0x202F || code == 0x3000 || code == '\f') return ' ';
  if (code >= 0x2000 && code <= 0x200A) return ' ';
  if (code == 0xFEFF || code == 0x2060 || (code >= 0x200B && code <= 0x200F)) return 0;
  if (code == 0x2212 || (code >= 0x2010 && code <= 0x2013)) return '-';
  if (code == 0x2018 || code == 0x2019) return '\'';
  if (code == 0x201C || code == 0x201D) return '"';
  if (code == 0xB5 || code == 0x3BC || code == 0x39C) return 'u';
  if (code >= 0xFF01 && code <= 0xFF5E) return code - 0xFF01 + '!';
  return code > 0xFFFF || (code >= 0xD800 && code < 0xE000) ? REPLACEMENT : code;
}

static void append(mq_text *text, uint32_t code) {
  int extra = (code >= 0x80) + (code >= 0x800);
  static const uint32_t LEAD[] = {0, 0xC0, 0xE0};
  text->line[text->length++] = (char)(LEAD[extra] | code >> (6 * extra));
  while (extra-- > 0) text->line[text->length++] = (char)(0x80 | (code >> (6 * extra) & 0x3F));
}

/* The usual case, without decoding. */
static void copy_printable_ascii(mq_text *text) {
  size_t most = text->end - text->at, room = MQ_MAX_LINE - text->length, count = 0;
  if (most > room) most = room;
  const unsigned char *from = text->block + text->at;
  while (count < most && from[count] >= ' ' && from[count] < 0x80) count++;
  memcpy(text->line + text->length, from, count);
  text->length += count;
  text->at += count;
  text->after_return &= count == 0;
}

static mq_status accept(mq_text *text, uint32_t code) {
  if (code == 0) {
    return mq_source_fail(text->source,
                          "holds a zero byte, so it is damaged, or neither a text table nor a pcap "
                          "or pcapng capture; convert other captures with editcap -F pcapng");
  }
  text->terminated = code == '\r' || (code == '\n' && !text->after_return);
  text->after_return = code == '\r';
  bool ends = code == '\r' || code == '\n' || (code == END_OF_FILE_MARK && text->at == text->end);
  if (!ends && plain_form(code) != 0) append(text, plain_form(code));
  return MQ_OK;
}

static mq_status read_to_line_end(mq_text *text) {
  size_t start = text->length;
  text->lines++;
  for (text->terminated = false; !text->terminated;) {
    if (text->length > MQ_MAX_LINE) {
      return mq_source_fail(text->source,
                            "the line is longer than %d bytes; check that the file is "
                            "a table, and that its quotes are closed",
                            MQ_MAX_LINE);
    }
    if (text->width == 1) copy_printable_ascii(text);
    MQ_TRY(refill(text));
    if (text->at == text->end) break;
    uint32_t code = 0;
    MQ_TRY(take_character(text, &code));
    MQ_TRY(accept(text, code));
  }
  text->ended = !text->terminated && text->length == start;
  return MQ_OK;
}

mq_status mq_text_next(mq_text *text) {
  text->length = 0;
  text->source->line = text->lines + 1;
  return read_to_line_end(text);
}

mq_status mq_text_extend(mq_text *text) {
  append(text, ' ');
  return read_to_line_end(text);
}
