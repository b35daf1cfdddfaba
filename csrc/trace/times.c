#include "trace/times.h"

static mq_status refuse(const mq_times *times, const char *reason) {
  return mq_rows_refuse(times->rows, MQ_REAL_COLUMN, reason);
}

static mq_status read_stamp(const mq_times *times, mq_stamp *stamp) {
  bool read = mq_stamp_parse(mq_rows_field(times->rows, MQ_REAL_COLUMN), stamp);
  if (read && times->date_column != SIZE_MAX && !stamp->has_date) {
    stamp->has_date =
        mq_date_parse(mq_fields_at(&times->rows->fields, times->date_column), &stamp->date);
  }
  if (!read || stamp->has_date != times->dated) {
    return refuse(times,
                  times->dated
                      ? "is not a time with a date, as in the first row; mend or remove the row"
                      : "is not a time of day, as in the first row; mend or remove the row");
  }
  if (stamp->has_offset == times->has_offset &&
      strcmp(mq_excerpt_of(stamp->zone).text, times->zone.text) == 0) {
    return MQ_OK;
  }
  return refuse(
      times,
      "is in another time zone than the first row; export the times in UTC or as epoch seconds");
}

/* The order matters only if the date changes, and then a day past the 12th must show it. */
static mq_status find_date_order(mq_times *times, mq_date first) {
  size_t change = 0;
  do {
    mq_stamp stamp;
    MQ_TRY(read_stamp(times, &stamp));
    mq_date date = stamp.date;
    if (date.swappable && (date.day > 12 || date.month > 12)) {
      times->date_order = date.day > 12 ? MQ_DAY_FIRST : MQ_MONTH_FIRST;
      return MQ_OK;
    }
    bool same = date.day == first.day && date.month == first.month && date.year == first.year;
    if (!same && change == 0) change = times->rows->source->line;
  } while (mq_rows_next(times->rows));
  MQ_TRY(times->rows->source->task->status);
  if (change == 0) return MQ_OK;
  times->rows->source->line = change;
  return mq_source_fail(
      times->rows->source,
      "the date changes, and one such as %02d/%02d/%d may start with the day or the month; "
      "set date_order to \"dmy\" or \"mdy\"",
      first.day, first.month, first.year);
}

static void find_date_column(mq_times *times, mq_stamp *first) {
  const mq_fields *fields = &times->rows->fields;
  for (size_t i = 0; i < fields->count && !first->has_date; i++) {
    int64_t days;
    first->has_date = mq_date_parse(mq_fields_at(fields, i), &first->date) &&
                      (mq_date_to_days(first->date, MQ_DAY_FIRST, &days) ||
                       mq_date_to_days(first->date, MQ_MONTH_FIRST, &days));
    if (first->has_date) times->date_column = i;
  }
}

static mq_status open_stamps(mq_times *times, mq_stamp first) {
  if (!times->gaps) find_date_column(times, &first);
  times->stamped = true;
  times->dated = first.has_date;
  times->has_offset = first.has_offset;
  times->zone = mq_excerpt_of(first.zone);
  times->now.nanoseconds = first.clock;
  if (times->gaps && times->dated)
    return refuse(times, "is a date, not a gap; choose it with time_column");
  bool in_doubt =
      first.has_date && first.date.swappable && times->date_order == MQ_DATE_ORDER_UNKNOWN;
  return in_doubt ? find_date_order(times, first.date) : MQ_OK;
}

static mq_status open_numbers(mq_times *times, mq_unit unit) {
  if (unit > MQ_NANOSECONDS) {
    return refuse(times, "is in a unit that the header does not make known; set time_unit to "
                         "\"s\", \"ms\", \"us\" or \"ns\"");
  }
  times->nanosecond_digits = unit == MQ_UNIT_NONE ? 9 : 3 * (MQ_NANOSECONDS - (int)unit);
  return MQ_OK;
}

mq_status mq_times_open(mq_rows *rows, mq_times *times) {
  mq_column column = rows->layout.column[MQ_REAL_COLUMN];
  *times = (mq_times){.rows = rows,
                      .gaps = column.role == MQ_ROLE_GAP,
                      .date_column = SIZE_MAX,
                      .date_order = rows->options->date_order};
  if (!mq_rows_next(rows)) return rows->source->task->status;
  mq_stamp first;
  bool stamped = mq_stamp_parse(mq_rows_field(rows, MQ_REAL_COLUMN), &first);
  MQ_TRY(stamped ? open_stamps(times, first) : open_numbers(times, column.unit));
  return mq_rows_rewind(rows);
}

static mq_status read_number(mq_times *times, mq_clock *value) {
  mq_decimal number;
  MQ_TRY(mq_rows_number(times->rows, MQ_REAL_COLUMN, &number));
  if (times->gaps && number.negative && number.digits > 0) {
    return refuse(times,
                  "is negative, so the packets are out of order; give their times, not their gaps");
  }
  if (mq_decimal_round(number, times->nanosecond_digits, &value->nanoseconds, &value->rest))
    return MQ_OK;
  return refuse(times, "is centuries in that unit; set time_unit to \"ms\", \"us\" or \"ns\"");
}

/* Without dates, a long step back is midnight, and a step of almost a day is a straggler from
 * before. */
static mq_status place_in_day(const mq_times *times, int64_t *clock) {
  int64_t step =
      (*clock - times->now.nanoseconds % MQ_NANOSECONDS_PER_DAY) % MQ_NANOSECONDS_PER_DAY;
  if (step < 0) step += MQ_NANOSECONDS_PER_DAY;
  if (step > 23 * MQ_NANOSECONDS_PER_HOUR) step -= MQ_NANOSECONDS_PER_DAY;
  if (step > 12 * MQ_NANOSECONDS_PER_HOUR) {
    return refuse(times,
                  "may lie hours before the last row or hours after it; export the dates too");
  }
  *clock = times->now.nanoseconds + step;
  return MQ_OK;
}

static mq_status read_clock(mq_times *times, mq_clock *value) {
  mq_stamp stamp;
  MQ_TRY(read_stamp(times, &stamp));
  value->nanoseconds = stamp.clock;
  if (!times->dated) return times->gaps ? MQ_OK : place_in_day(times, &value->nanoseconds);
  int64_t days;
  if (!mq_date_to_days(stamp.date, times->date_order, &days)) {
    return refuse(times, "has an impossible date; mend the row, or check date_order");
  }
  value->nanoseconds += days * MQ_NANOSECONDS_PER_DAY;
  return MQ_OK;
}

mq_status mq_times_read(mq_times *times, int64_t *nanoseconds) {
  mq_clock value = {0, 0};
  MQ_TRY(times->stamped ? read_clock(times, &value) : read_number(times, &value));
  if (!times->gaps) {
    times->now = value;
  } else if (times->rows->count > 1 && !mq_clock_advance(&times->now, value)) {
    return refuse(times, "makes the trace last centuries; check time_unit");
  }
  *nanoseconds = times->now.nanoseconds;
  return MQ_OK;
}
