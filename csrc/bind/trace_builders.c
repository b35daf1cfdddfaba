/* Traces from files and from Lua lists, and histograms from files. */
#include <math.h>

#include "bind/call.h"
#include "bind/law.h"
#include "bind/trace.h"
#include "trace/collector.h"
#include "trace/read.h"

enum { MAX_FILTER_LENGTH = 4096 };

/* The string stays alive as long as the argument or the options table that holds it. */
static const char *check_text(lua_State *L, int index, const char *owner, const char *name,
                              const char *wanted) {
  size_t length = 0;
  const char *text = lua_type(L, index) == LUA_TSTRING ? lua_tolstring(L, index, &length) : NULL;
  if (!text || length == 0 || strlen(text) != length) mq_refuse(L, index, owner, name, wanted);
  return text;
}

/* Leaves the value on the stack, so that a hook that changes the table cannot free a name. */
static mq_column_choice option_column(mq_options options, const char *name) {
  mq_column_choice choice = {0};
  int type = mq_option_push(options, name);
  if (type == LUA_TNUMBER) {
    choice.number = (size_t)mq_option_number(options, name, MQ_COUNT(1, MQ_MAX_COLUMNS));
  } else if (type != LUA_TNIL) {
    choice.name =
        check_text(options.L, -1, options.owner, name, "a column's name, or its number from 1");
  }
  return choice;
}

/* The position in the list from 1, or 0 if the option is left out. */
static int option_position(mq_options options, const char *name, const char *const *choices) {
  return mq_option_given(options, name) ? 1 + mq_option_choice(options, name, choices, -1) : 0;
}

static void read_dialect(mq_options options, mq_table_options *table) {
  static const char *const separators[] = {",", ";", "\t", " ", "|", NULL}, *const marks[] = {
                                                                                ".", ",", NULL};
  table->separator = "\0,;\t |"[option_position(options, "separator", separators)];
  table->decimal_mark = "\0.,"[option_position(options, "decimal_mark", marks)];
  table->skip_lines =
      (size_t)mq_option_number_or(options, "skip_lines", MQ_COUNT(0, MQ_MAX_PACKETS), 0);
}

static void refuse_both(mq_options options, const char *one, const char *other) {
  if (!mq_option_given(options, one) || !mq_option_given(options, other)) return;
  mq_raise(options.L, MQ_INVALID, "%s: both %s and %s are given; leave one out", options.owner, one,
           other);
}

static void read_trace_columns(mq_options options, mq_table_options *table) {
  static const char *const time_units[] = {"s", "ms", "us", "ns", NULL};
  static const char *const size_units[] = {"bytes", "bits", NULL}, *const orders[] = {"dmy", "mdy",
                                                                                      NULL};
  refuse_both(options, "time_column", "gap_column");
  table->gaps = mq_option_given(options, "gap_column");
  mq_column_choice *time = &table->column[MQ_REAL_COLUMN], *size = &table->column[MQ_WHOLE_COLUMN];
  *time = option_column(options, table->gaps ? "gap_column" : "time_column");
  *size = option_column(options, "size_column");
  time->unit = (mq_unit[]){MQ_UNIT_NONE, MQ_SECONDS, MQ_MILLISECONDS, MQ_MICROSECONDS,
                           MQ_NANOSECONDS}[option_position(options, "time_unit", time_units)];
  size->unit = (mq_unit[]){MQ_UNIT_NONE, MQ_BYTES,
                           MQ_BITS}[option_position(options, "size_unit", size_units)];
  table->date_order = (mq_date_order)option_position(options, "date_order", orders);
}

static const char *option_filter(mq_options options) {
  if (mq_option_push(options, "filter") == LUA_TNIL) return NULL;
  const char *filter =
      check_text(options.L, -1, options.owner, "filter", "a BPF expression, such as \"udp\"");
  if (strlen(filter) <= MAX_FILTER_LENGTH) return filter;
  mq_raise(options.L, MQ_LIMIT, "%s: filter has %zu characters, but the limit is %d", options.owner,
           strlen(filter), MAX_FILTER_LENGTH);
}

/* Checks a path and the options that may follow it. */
static mq_options check_file_arguments(lua_State *L, const char *owner, const char *const *known,
                                       const char **path) {
  mq_check_arguments(L, owner, 2);
  lua_settop(L, 2);
  *path = check_text(L, 1, owner, "the path", "a file's name");
  if (lua_isnil(L, 2)) {
    lua_newtable(L);
    lua_replace(L, 2);
  }
  return mq_check_options(L, 2, owner, known);
}

static int core_read_trace(lua_State *L) {
  static const char *const known[] = {"filter",     "time_column", "gap_column", "size_column",
                                      "time_unit",  "size_unit",   "separator",  "decimal_mark",
                                      "date_order", "skip_lines",  NULL};
  const char *path;
  mq_options options = check_file_arguments(L, "muxq.trace.read", known, &path);
  mq_read_options read = {.filter = option_filter(options)};
  read_dialect(options, &read.table);
  read_trace_columns(options, &read.table);
  for (const char *const *name = known + 1; *name; name++) {
    if (mq_option_given(options, *name)) read.table_option = *name;
  }
  mq_trace *trace = mq_push_trace(L);
  mq_call call;
  mq_source source;
  if (mq_source_open(mq_call_begin(&call, L), path, &source) == MQ_OK)
    mq_trace_read(&source, &read, trace);
  mq_source_close(&source);
  mq_call_end(&call);
  return 1;
}

static int core_read_histogram(lua_State *L) {
  static const char *const known[] = {"value_column", "count_column", "separator",
                                      "decimal_mark", "skip_lines",   NULL};
  const char *path;
  mq_options options = check_file_arguments(L, "muxq.trace.histogram", known, &path);
  mq_table_options table = {.histogram = true};
  read_dialect(options, &table);
  table.column[MQ_WHOLE_COLUMN] = option_column(options, "value_column");
  table.column[MQ_REAL_COLUMN] = option_column(options, "count_column");
  mq_law **slot = mq_law_slot(L);
  mq_call call;
  mq_source source;
  if (mq_source_open(mq_call_begin(&call, L), path, &source) == MQ_OK)
    *slot = mq_histogram_read(&source, &table);
  mq_source_close(&source);
  mq_call_end(&call);
  return 1;
}

/* Pushes a userdata with a copy of the list's numbers. */
static const double *option_numbers(mq_options options, const char *name, mq_range range,
                                    size_t *count) {
  lua_State *L = options.L;
  mq_option_push(options, name);
  *count = mq_check_list(L, -1, options.owner, name);
  double *numbers = lua_newuserdata(L, *count * sizeof(double));
  for (size_t i = 0; i < *count; i++) {
    mq_tick(L, i + 1);
    lua_rawgeti(L, -2, (int)i + 1);
    double value = numbers[i] = lua_type(L, -1) == LUA_TNUMBER ? lua_tonumber(L, -1) : NAN;
    if (!(value >= range.low && fabs(value) <= range.limit) ||
        (range.whole && value != floor(value))) {
      char entry[48];
      mq_format(entry, sizeof entry, "%s[%zu]", name, i + 1);
      mq_check_number(L, -1, options.owner, entry, range);
    }
    lua_pop(L, 1);
  }
  return numbers;
}

static mq_clock clock_of(double seconds) {
  double whole = floor(seconds), fraction = (seconds - whole) * 1e9, nearest = rint(fraction);
  return (mq_clock){(int64_t)whole * MQ_NANOSECONDS_PER_SECOND + (int64_t)nearest,
                    fraction - nearest};
}

typedef struct {
  const double *seconds, *sizes;
  size_t count;
  bool gaps;
} packet_lists;

static mq_status collect_lists(mq_task *task, packet_lists lists, mq_trace *trace) {
  mq_collector packets = {0};
  mq_clock now = {0, 0};
  for (size_t i = 0; i < lists.count; i++) {
    if (!lists.gaps) now = clock_of(lists.seconds[i]);
    bool counted = !lists.gaps || i == 0 || mq_clock_advance(&now, clock_of(lists.seconds[i]));
    if (!counted || !mq_collector_reaches(&packets, now.nanoseconds)) {
      return mq_fail(task, MQ_LIMIT,
                     "muxq.trace.new: packet %zu lies more than %g s from the first; give seconds",
                     i + 1, MQ_MAX_TRACE_SECONDS);
    }
    MQ_TRY(mq_collect(task, &packets, now.nanoseconds, (uint32_t)lists.sizes[i]));
  }
  return mq_collector_finish(task, &packets, trace);
}

static int core_new_trace(lua_State *L) {
  static const char *const known[] = {"times", "gaps", "sizes", NULL};
  mq_check_arguments(L, "muxq.trace.new", 1);
  mq_options options = mq_check_options(L, 1, "muxq.trace.new", known);
  refuse_both(options, "times", "gaps");
  packet_lists lists = {.gaps = mq_option_given(options, "gaps")};
  const char *name = lists.gaps ? "gaps" : "times";
  mq_range seconds = {
      .low = lists.gaps ? 0 : -INFINITY, .high = INFINITY, .limit = 2 * MQ_MAX_TRACE_SECONDS};
  size_t sizes;
  lists.seconds = option_numbers(options, name, seconds, &lists.count);
  lists.sizes = option_numbers(options, "sizes", MQ_COUNT(0, MQ_MAX_PACKET_BYTES), &sizes);
  if (sizes != lists.count || sizes == 0) {
    mq_raise(L, MQ_INVALID,
             "muxq.trace.new: %s has %zu entries and sizes has %zu; give one of each for every "
             "packet, and at least one packet",
             name, lists.count, sizes);
  }
  mq_trace *trace = mq_push_trace(L);
  mq_call call;
  collect_lists(mq_call_begin(&call, L), lists, trace);
  mq_call_end(&call);
  return 1;
}

void mq_open_trace_builders(lua_State *L) {
  static const luaL_Reg functions[] = {{"read_trace", core_read_trace},
                                       {"read_histogram", core_read_histogram},
                                       {"new_trace", core_new_trace},
                                       {NULL, NULL}};
  luaL_setfuncs(L, functions, 0);
}
