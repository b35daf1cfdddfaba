/* libpcap refuses a pcapng file whose interfaces differ in link type or snapshot length, as merged
 * captures do. Neither bears on times or sizes, so libpcap is given a view in which they agree. */
#ifndef MQ_INTERFACES_H
#define MQ_INTERFACES_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

enum { MQ_BLOCK_HEAD = 16 };

/* The first two are the caller's to set, and the rest start zeroed. */
typedef struct {
  FILE *file;
  bool keep_link_types; /* as a filter needs */
  bool big_endian, has_link_type;
  unsigned char link_type[2];
  unsigned char head[MQ_BLOCK_HEAD]; /* of the current block, as changed */
  size_t head_length;
  uint64_t block_length, served; /* of the current block */
  int64_t position;
} mq_interface_view;

/* A stream that reads through the view, or NULL. Closing it leaves the file open. */
FILE *mq_interface_view_open(mq_interface_view *view);

#endif
