#include "bind/trace.h"

#include <math.h>

#include "bind/call.h"
#include "bind/law.h"
#include "bind/module.h"
#include "bind/object.h"

enum { MAX_LIST_LENGTH = 20000000 };

static const mq_class trace_class;

mq_trace *mq_push_trace(lua_State *L) { return mq_object_new(L, &trace_class, sizeof(mq_trace)); }

const mq_trace *mq_test_trace(lua_State *L, int index) {
  return mq_object_test(L, index, &trace_class);
}

const mq_trace *mq_check_trace(lua_State *L, int index, const char *owner, const char *name) {
  const mq_trace *trace = mq_test_trace(L, index);
  if (!trace) mq_refuse(L, index, owner, name, "a trace, from muxq.trace.read or muxq.trace.new");
  return trace;
}

static const mq_trace *self(lua_State *L, int arguments) {
  return mq_self(L, &trace_class, arguments);
}

static int trace_packets(lua_State *L) {
  mq_push_whole(L, (double)self(L, 0)->count);
  return 1;
}

static int trace_bytes(lua_State *L) {
  mq_push_whole(L, (double)self(L, 0)->bytes);
  return 1;
}

static int trace_out_of_order(lua_State *L) {
  mq_push_whole(L, (double)self(L, 0)->out_of_order);
  return 1;
}

static int trace_duration(lua_State *L) {
  return mq_return_number(L, mq_trace_duration(self(L, 0)));
}

static int trace_rate(lua_State *L) { return mq_return_number(L, mq_trace_rate(self(L, 0))); }

static int trace_sizes(lua_State *L) {
  const mq_trace *trace = self(L, 0);
  mq_law **slot = mq_law_slot(L);
  mq_call call;
  *slot = mq_trace_sizes(mq_call_begin(&call, L), trace);
  mq_call_end(&call);
  return 1;
}

static void require_two_packets(lua_State *L, const mq_trace *trace, const char *owner) {
  if (trace->count < 2)
    mq_raise(L, MQ_INVALID, "%s: the trace has one packet; give it two or more", owner);
}

static int trace_gaps(lua_State *L) {
  static const char *const known[] = {"max", NULL};
  const mq_trace *trace = self(L, 2);
  double slot_seconds = mq_check_number(L, 2, "gaps", "slot_seconds", MQ_POSITIVE), most = INFINITY;
  if (!lua_isnoneornil(L, 3)) {
    most = mq_option_number_or(mq_check_options(L, 3, "gaps", known), "max",
                               MQ_COUNT(0, MQ_MAX_VALUE), most);
  }
  require_two_packets(L, trace, "gaps");
  mq_law **slot = mq_law_slot(L);
  mq_call call;
  *slot = mq_trace_gaps(mq_call_begin(&call, L), trace, slot_seconds, most);
  mq_call_end(&call);
  return 1;
}

static mq_range packet_numbers(const mq_trace *trace, double least) {
  return (mq_range){.low = least, .high = (double)trace->count, .whole = true};
}

static int trace_packet(lua_State *L) {
  const mq_trace *trace = self(L, 1);
  size_t index =
      (size_t)mq_check_number(L, 2, "packet", "the number", packet_numbers(trace, 1)) - 1;
  lua_pushnumber(L, mq_trace_seconds(trace, index));
  mq_push_whole(L, trace->sizes[index]);
  return 2;
}

static void push_two_lists(lua_State *L, double length, const char *owner, const char *remedy) {
  if (!(length <= MAX_LIST_LENGTH)) {
    mq_raise(L, MQ_LIMIT, "%s: the lists would have %.3g entries, but the limit is %d; %s", owner,
             length, MAX_LIST_LENGTH, remedy);
  }
  lua_createtable(L, (int)length, 0);
  lua_createtable(L, (int)length, 0);
}

static int trace_totable(lua_State *L) {
  const mq_trace *trace = self(L, 0);
  lua_createtable(L, 0, 2);
  push_two_lists(L, (double)trace->count, "totable", "take a slice, or use packet(i)");
  for (size_t i = 0; i < trace->count; i++) {
    mq_tick(L, i + 1);
    lua_pushnumber(L, mq_trace_seconds(trace, i));
    lua_rawseti(L, -3, (int)i + 1);
    mq_push_whole(L, trace->sizes[i]);
    lua_rawseti(L, -2, (int)i + 1);
  }
  lua_setfield(L, -3, "sizes");
  lua_setfield(L, -2, "times");
  return 1;
}

static int trace_bins(lua_State *L) {
  const mq_trace *trace = self(L, 1);
  double seconds = mq_check_number(L, 2, "bins", "seconds", MQ_POSITIVE);
  double bins = mq_trace_bin(trace, trace->count - 1, seconds) + 1;
  push_two_lists(L, bins, "bins", "lengthen the bins, or take a slice");
  size_t next = 0;
  for (int bin = 0; bin < bins; bin++) {
    mq_tick(L, (size_t)bin + 1);
    size_t first = next;
    uint64_t bytes = 0;
    while (next < trace->count && mq_trace_bin(trace, next, seconds) <= bin)
      bytes += trace->sizes[next++];
    mq_push_whole(L, (double)bytes);
    lua_rawseti(L, -3, bin + 1);
    mq_push_whole(L, (double)(next - first));
    lua_rawseti(L, -2, bin + 1);
  }
  return 2;
}

static void push_slice(lua_State *L, const mq_trace *trace, size_t first, size_t end) {
  mq_trace *slice = mq_push_trace(L);
  mq_call call;
  mq_trace_slice(mq_call_begin(&call, L), trace, first, end - first, slice);
  mq_call_end(&call);
}

static int trace_slice(lua_State *L) {
  static const char *const known[] = {"first", "last", "from", "to", NULL};
  const mq_trace *trace = self(L, 1);
  mq_options options = mq_check_options(L, 2, "slice", known);
  double first = mq_option_number_or(options, "first", packet_numbers(trace, 1), 1);
  double last =
      mq_option_number_or(options, "last", packet_numbers(trace, first), (double)trace->count);
  double from = mq_option_number_or(options, "from", MQ_NON_NEGATIVE, 0);
  double to = mq_option_number_or(options, "to", MQ_POSITIVE, INFINITY);
  double start = fmax(first - 1, (double)mq_trace_rank(trace, from));
  double end = fmin(last, (double)mq_trace_rank(trace, to));
  if (start >= end) {
    mq_raise(L, MQ_INVALID,
             "slice: none of packets %.0f to %.0f lies from %g s to before %g s, in a trace of "
             "%g s; widen the range",
             first, last, from, to, mq_trace_duration(trace));
  }
  push_slice(L, trace, (size_t)start, (size_t)end);
  return 1;
}

static int trace_halves(lua_State *L) {
  const mq_trace *trace = self(L, 0);
  require_two_packets(L, trace, "halves");
  push_slice(L, trace, 0, trace->count / 2);
  push_slice(L, trace, trace->count / 2, trace->count);
  return 2;
}

static int trace_tostring(lua_State *L) {
  const mq_trace *trace = self(L, 0);
  mq_push_format(L, "trace: %zu packet%s, %.0f bytes in %.6g s, %.6g bit/s", trace->count,
                 trace->count == 1 ? "" : "s", (double)trace->bytes, mq_trace_duration(trace),
                 mq_trace_rate(trace));
  return 1;
}

static void destroy(void *trace) { mq_trace_clear(trace); }

static const luaL_Reg methods[] = {
    {"packets", trace_packets},
    {"bytes", trace_bytes},
    {"duration", trace_duration},
    {"rate", trace_rate},
    {"out_of_order", trace_out_of_order},
    {"sizes", trace_sizes},
    {"gaps", trace_gaps},
    {"packet", trace_packet},
    {"totable", trace_totable},
    {"bins", trace_bins},
    {"slice", trace_slice},
    {"halves", trace_halves},
    {NULL, NULL},
};
static const luaL_Reg metamethods[] = {{"__tostring", trace_tostring}, {NULL, NULL}};
static const mq_class trace_class = {"muxq.Trace", methods, metamethods, destroy};

static int core_is_trace(lua_State *L) {
  mq_check_arguments(L, "muxq.trace.is", 1);
  lua_pushboolean(L, mq_test_trace(L, 1) != NULL);
  return 1;
}

void mq_open_trace(lua_State *L) {
  mq_class_register(L, &trace_class);
  lua_pushcfunction(L, core_is_trace);
  lua_setfield(L, -2, "is_trace");
  mq_open_trace_builders(L);
}
