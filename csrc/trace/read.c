#include "trace/read.h"

#include <errno.h>
#include <math.h>

#include "trace/capture.h"
#include "trace/tally.h"
#include "trace/times.h"

enum { HEAD_BYTES = 16, ROWS_TO_SUSPECT_GAPS = 30 };

static mq_status refuse_packed(const mq_source *source, mq_chars head) {
  static const struct {
    const char *magic, *kind, *remedy;
  } FORMATS[] = {
      {"\x1F\x8B", "compressed", "unpack it with gunzip"},
      {"\x28\xB5\x2F\xFD", "compressed", "unpack it with unzstd"},
      {"\xFD"
       "7zXZ",
       "compressed", "unpack it with unxz"},
      {"\x04\x22\x4D\x18", "compressed", "unpack it with unlz4"},
      {"BZh9", "compressed", "unpack it with bunzip2"},
      {"PK\x03\x04", "a workbook or a zip archive", "save it as CSV, or unpack it"},
      {"\xD0\xCF\x11\xE0", "a workbook", "save it as CSV"},
  };
  for (size_t i = 0; i < sizeof FORMATS / sizeof *FORMATS; i++) {
    size_t length = strlen(FORMATS[i].magic);
    if (mq_chars_length(head) < length || memcmp(head.at, FORMATS[i].magic, length) != 0) continue;
    return mq_source_fail(source, "is %s; %s", FORMATS[i].kind, FORMATS[i].remedy);
  }
  return MQ_OK;
}

static mq_status tell_format(const mq_source *source, bool *is_capture) {
  char bytes[HEAD_BYTES];
  mq_chars head = {bytes, bytes + fread(bytes, 1, sizeof bytes, source->file)};
  if (ferror(source->file) || fseeko(source->file, 0, SEEK_SET) != 0)
    return mq_source_fail_system(source, errno);
  if (mq_chars_empty(head)) return mq_source_fail(source, "is empty; capture or export it again");
  *is_capture = mq_is_capture(head);
  return refuse_packed(source, head);
}

/* In "0,001340,1090" the decimal comma has made two fields of the time. */
static bool looks_like_decimals(const mq_rows *rows, mq_chars size) {
  return rows->layout.separator == ',' && rows->fields.filled > 2 &&
         mq_chars_empty(rows->layout.header) && !rows->has_fractions &&
         !mq_is_chosen(rows->options->column[MQ_WHOLE_COLUMN]) && mq_chars_length(size) > 1 &&
         *size.at == '0' && mq_is_digit(size.at[1]);
}

static mq_status read_size(mq_rows *rows, uint32_t *size) {
  mq_unit unit = rows->layout.column[MQ_WHOLE_COLUMN].unit;
  int64_t per_byte = unit == MQ_BITS ? 8 : 1, value = 0;
  mq_decimal number;
  MQ_TRY(mq_rows_number(rows, MQ_WHOLE_COLUMN, &number));
  const char *fault = NULL;
  if (unit != MQ_UNIT_NONE && unit != MQ_BYTES && unit != MQ_BITS) {
    fault =
        "is in a unit that the header does not make known; set size_unit to \"bytes\" or \"bits\"";
  } else if (!mq_decimal_to_integer(number, &value) || value < 0 ||
             value > per_byte * MQ_MAX_PACKET_BYTES) {
    fault =
        "is not a whole size from 0 to 1e9 bytes; mend the row, or choose the columns by option";
  } else if (unit == MQ_BITS && value % 8 != 0) {
    fault = "as bits is not a whole number of bytes; check size_unit";
  } else if (looks_like_decimals(rows, mq_rows_field(rows, MQ_WHOLE_COLUMN))) {
    fault = "looks like the decimals of the time; separate the fields with semicolons, or set "
            "size_column";
  }
  *size = (uint32_t)(unit == MQ_BITS ? value / 8 : value);
  return fault ? mq_rows_refuse(rows, MQ_WHOLE_COLUMN, fault) : MQ_OK;
}

typedef struct {
  double total, last;
  size_t rises;
} time_trend;

/* Gaps that are read as times jump to and fro, and either crowd to one side of their range or keep
 * to a narrow band of short times. Times that are shuffled or reversed do not. */
static bool looks_like_gaps(const mq_collector *packets, time_trend trend) {
  double count = (double)packets->count, span = (double)(packets->latest - packets->earliest);
  double least = (double)packets->origin + (double)packets->earliest;
  if (count < ROWS_TO_SUSPECT_GAPS) return false;
  if (span == 0) return least > 0 && least < 1e9;
  if (2 * (double)packets->out_of_order < count || 10 * (double)trend.rises < count) return false;
  return least > span ? least < 1e9 : fabs(trend.total / count - least - span / 2) > 0.2 * span;
}

/* Wireshark calls its column "Time" even when it shows gaps. */
static bool may_hold_gaps(const mq_times *times) {
  mq_chars header = times->rows->layout.header;
  mq_chars_take(&header, '"');
  bool unnamed = mq_chars_empty(header) || mq_chars_is(mq_chars_take_word(&header), "no");
  return unnamed && !times->stamped && !mq_is_chosen(times->rows->options->column[MQ_REAL_COLUMN]);
}

static mq_status refuse_gaps_as_times(const mq_rows *rows) {
  size_t number = rows->layout.column[MQ_REAL_COLUMN].index + 1;
  rows->source->line = rows->layout.first_line;
  return mq_source_fail(rows->source,
                        "the times do not advance, so column %zu may hold gaps; set gap_column or "
                        "time_column to %zu",
                        number, number);
}

static mq_status read_packet(mq_times *times, mq_collector *packets, time_trend *trend) {
  int64_t time = 0;
  uint32_t size = 0;
  MQ_TRY(mq_times_read(times, &time));
  MQ_TRY(read_size(times->rows, &size));
  if (!mq_collector_reaches(packets, time)) {
    return mq_rows_refuse(times->rows, MQ_REAL_COLUMN,
                          "lies over a century from the first row; check time_unit");
  }
  *trend = (time_trend){trend->total + (double)time, (double)time,
                        trend->rises + ((double)time > trend->last)};
  return mq_collect(times->rows->source->task, packets, time, size);
}

static mq_status read_table(mq_source *source, const mq_table_options *options,
                            mq_collector *packets) {
  mq_rows *rows = mq_rows_open(source, options);
  if (!rows) return mq_failure(source->task);
  mq_times times;
  MQ_TRY(mq_times_open(rows, &times));
  time_trend trend = {0};
  while (mq_rows_next(rows)) MQ_TRY(read_packet(&times, packets, &trend));
  MQ_TRY(source->task->status);
  if (packets->count == 0) return mq_source_fail(source, "the file holds no rows; export it again");
  return may_hold_gaps(&times) && looks_like_gaps(packets, trend) ? refuse_gaps_as_times(rows)
                                                                  : MQ_OK;
}

mq_status mq_trace_read(mq_source *source, const mq_read_options *options, mq_trace *trace) {
  bool is_capture = false;
  MQ_TRY(tell_format(source, &is_capture));
  const char *misplaced = is_capture ? options->table_option : options->filter ? "filter" : NULL;
  if (misplaced) {
    return mq_fail(source->task, MQ_INVALID,
                   "muxq.trace.read: %s does not apply to %.400s, which is %s; leave it out",
                   misplaced, source->name, is_capture ? "a capture" : "not a capture");
  }
  mq_collector packets = {0};
  MQ_TRY(is_capture ? mq_capture_read(source, options->filter, &packets)
                    : read_table(source, &options->table, &packets));
  return mq_collector_finish(source->task, &packets, trace);
}

static mq_status read_bar(mq_rows *rows, int64_t *value, double *count) {
  mq_decimal number;
  MQ_TRY(mq_rows_number(rows, MQ_WHOLE_COLUMN, &number));
  if (!mq_decimal_to_integer(number, value) || fabs((double)*value) > MQ_MAX_VALUE) {
    return mq_rows_refuse(
        rows, MQ_WHOLE_COLUMN,
        "is not a whole number of at most 1e15; count in other units, or choose another column");
  }
  MQ_TRY(mq_rows_number(rows, MQ_REAL_COLUMN, &number));
  *count = mq_decimal_to_double(number);
  if (*count >= 0 && *count <= 1e100) return MQ_OK;
  return mq_rows_refuse(rows, MQ_REAL_COLUMN, "is not a count from 0 to 1e100; mend the row");
}

static mq_status tally_bars(mq_rows *rows, mq_tally *tally) {
  double count = 0;
  bool rising = true, fractional = false;
  while (mq_rows_next(rows)) {
    int64_t value = 0;
    double last = count;
    MQ_TRY(read_bar(rows, &value, &count));
    MQ_TRY(mq_tally_add(rows->source->task, tally, value, count));
    rising &= count >= last;
    fractional |= count != floor(count);
  }
  MQ_TRY(rows->source->task->status);
  rows->source->line = 0;
  if (tally->count == 0)
    return mq_source_fail(rows->source, "no count is positive; check count_column");
  if (!rising || !fractional || count != 1 || mq_is_chosen(rows->options->column[MQ_REAL_COLUMN]))
    return MQ_OK;
  return mq_source_fail(rows->source,
                        "the counts rise to 1, so they look cumulative; give their differences, "
                        "or set count_column if they are not");
}

mq_law *mq_histogram_read(mq_source *source, const mq_table_options *options) {
  bool is_capture = false;
  if (tell_format(source, &is_capture) != MQ_OK) return NULL;
  if (is_capture) {
    mq_source_record(source, "is a capture, not a histogram; use muxq.trace.read(path):sizes()");
    return NULL;
  }
  mq_tally tally = {0};
  mq_rows *rows = mq_rows_open(source, options);
  return rows && tally_bars(rows, &tally) == MQ_OK ? mq_tally_law(source->task, &tally, "histogram")
                                                   : NULL;
}
