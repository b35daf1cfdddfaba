/* What a column's name says about it: "frame.time_delta", "Length (bytes)", "arrivalTimeUs". */
#ifndef MQ_HEADING_H
#define MQ_HEADING_H

#include "trace/chars.h"

typedef enum {
  MQ_ROLE_NONE,
  MQ_ROLE_TIME,
  MQ_ROLE_GAP,
  MQ_ROLE_SIZE,
  MQ_ROLE_VALUE, /* these two are a histogram's */
  MQ_ROLE_COUNT,
} mq_role;

typedef enum {
  MQ_UNIT_NONE,
  MQ_SECONDS,
  MQ_MILLISECONDS,
  MQ_MICROSECONDS,
  MQ_NANOSECONDS,
  MQ_BYTES,
  MQ_BITS,
  MQ_UNIT_UNKNOWN,
} mq_unit;

/* Of several columns in one role, the most certain is taken. */
typedef enum { MQ_BY_HINT = 1, MQ_BY_NAME, MQ_BY_FULL_NAME } mq_certainty;

typedef struct {
  mq_role role; /* MQ_ROLE_NONE if the name has a word that might change its meaning */
  mq_certainty certainty;
  mq_unit unit;
} mq_heading;

mq_heading mq_heading_of(mq_chars name, bool histogram);

#endif
