/* Times of day, dates and date-times, as Wireshark, tshark, loggers and spreadsheets write them. */
#ifndef MQ_STAMP_H
#define MQ_STAMP_H

#include <stdint.h>

#include "trace/chars.h"

#define MQ_NANOSECONDS_PER_SECOND INT64_C(1000000000)
#define MQ_NANOSECONDS_PER_HOUR (3600 * MQ_NANOSECONDS_PER_SECOND)
#define MQ_NANOSECONDS_PER_DAY (24 * MQ_NANOSECONDS_PER_HOUR)

typedef enum { MQ_DATE_ORDER_UNKNOWN, MQ_DAY_FIRST, MQ_MONTH_FIRST } mq_date_order;

typedef struct {
  int year;
  int month;
  int day;
  bool ordinal;   /* `day` counts from 1 January */
  bool swappable; /* as 01/02/2024: read here with the day first */
} mq_date;

typedef struct {
  bool has_date;
  mq_date date;
  int64_t clock; /* nanoseconds since midnight, less any offset from UTC */
  bool has_offset;
  mq_chars zone; /* a name such as CET, whose offset is not known */
} mq_stamp;

/* Each reads a whole field. */
bool mq_date_parse(mq_chars text, mq_date *date);
bool mq_stamp_parse(mq_chars text, mq_stamp *stamp);

/* The length of the longest stamp of whole words that starts the text, or 0. */
size_t mq_stamp_length(mq_chars text);

/* Days since 1970. False if there is no such date, or it is too far off for nanoseconds to count.
 */
bool mq_date_to_days(mq_date date, mq_date_order order, int64_t *days);

#endif
