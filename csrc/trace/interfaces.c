#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for fopencookie */
#include "trace/interfaces.h"

#include <string.h>

enum { INTERFACE_BLOCK = 1, SECTION_BLOCK = 0x0A0D0D0A, LEAST_BLOCK = 12 };
enum { LENGTH_AT = 4, BYTE_ORDER_AT = 8, LINK_TYPE_AT = 8, SNAPSHOT_AT = 12 };

static uint32_t word_at(const mq_interface_view *view, size_t offset) {
  uint32_t word = 0;
  for (size_t i = 0; i < 4; i++)
    word = word << 8 | view->head[offset + (view->big_endian ? i : 3 - i)];
  return word;
}

static void conform_interface(mq_interface_view *view) {
  view->head_length += fread(view->head + LEAST_BLOCK, 1, MQ_BLOCK_HEAD - LEAST_BLOCK, view->file);
  memset(view->head + SNAPSHOT_AT, 0, 4); /* no limit */
  if (!view->has_link_type) memcpy(view->link_type, view->head + LINK_TYPE_AT, 2);
  if (!view->keep_link_types) memcpy(view->head + LINK_TYPE_AT, view->link_type, 2);
  view->has_link_type = true;
}

/* Whatever is malformed passes unchanged, for libpcap to report. */
static void start_block(mq_interface_view *view) {
  view->served = 0;
  view->block_length = view->head_length = fread(view->head, 1, LEAST_BLOCK, view->file);
  if (view->head_length < LEAST_BLOCK) return;
  if (word_at(view, 0) == SECTION_BLOCK) view->big_endian = view->head[BYTE_ORDER_AT] == 0x1A;
  if (word_at(view, LENGTH_AT) < MQ_BLOCK_HEAD) return;
  view->block_length = word_at(view, LENGTH_AT);
  if (word_at(view, 0) == INTERFACE_BLOCK) conform_interface(view);
}

/* Serves part of one block: 0 bytes only at the end of the file. */
static size_t serve(mq_interface_view *view, char *out, size_t most) {
  if (view->served == view->block_length) start_block(view);
  bool in_head = view->served < view->head_length;
  uint64_t left = (in_head ? view->head_length : view->block_length) - view->served;
  size_t count = left < most ? (size_t)left : most;
  if (in_head) {
    memcpy(out, view->head + view->served, count);
  } else {
    count = fread(out, 1, count, view->file);
  }
  view->served += count;
  return count;
}

static ssize_t read_view(void *cookie, char *out, size_t size) {
  mq_interface_view *view = cookie;
  size_t total = 0;
  for (size_t count = 1; count > 0 && total < size; total += count)
    count = serve(view, out + total, size - total);
  view->position += (int64_t)total;
  return ferror(view->file) ? -1 : (ssize_t)total;
}

/* Tells the position, and cannot change it. */
static int seek_view(void *cookie, off64_t *offset, int whence) {
  if (whence != SEEK_CUR || *offset != 0) return -1;
  *offset = ((mq_interface_view *)cookie)->position;
  return 0;
}

FILE *mq_interface_view_open(mq_interface_view *view) {
  return fopencookie(view, "rb", (cookie_io_functions_t){.read = read_view, .seek = seek_view});
}
