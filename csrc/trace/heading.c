#include "trace/heading.h"

enum {
  TIME = 1 << 0,
  DATE = 1 << 1,
  GAP = 1 << 2,
  SIZE = 1 << 3,
  VALUE = 1 << 4,
  COUNT = 1 << 5,
  COUNTED = 1 << 6,
  PRECISE = 1 << 7,
  FILLER = 1 << 8,
  STRANGE = 1 << 9,
  MAX_NAME = 120,
};

typedef struct {
  unsigned marks;
  mq_unit unit;
} meaning;

/* Captured and payload lengths (cap_len, ip.len, tcp.len) are absent: they are not the wire's. */
static const struct {
  const char *words;
  meaning meaning;
} VOCABULARY[] = {
    {"time times timestamp timestamps ts t datetime elapsed zeit zeitstempel temps tiempo tempo "
     "tijd",
     {TIME, MQ_UNIT_NONE}},
    {"epoch relative", {TIME | PRECISE, MQ_UNIT_NONE}},
    {"date datum arrival arrivals", {DATE, MQ_UNIT_NONE}},
    {"gap gaps delta dt iat ipg ipd inter interarrival interarrivals interval",
     {GAP, MQ_UNIT_NONE}},
    {"size sizes length lengths len", {SIZE, MQ_UNIT_NONE}},
    {"value values bin k x", {VALUE, MQ_UNIT_NONE}},
    {"count counts frequency freq weight weights probability prob pmf p n fraction share percent "
     "occurrences number",
     {COUNT, MQ_UNIT_NONE}},
    {"packets frames pkts", {COUNTED, MQ_UNIT_NONE}},
    {"utc displayed wire", {PRECISE, MQ_UNIT_NONE}},
    {"frame packet pkt message msg ws col cls stamp unix abs absolute rel local in of on the day "
     "since start orig original",
     {FILLER, MQ_UNIT_NONE}},
    {"s sec secs second seconds", {FILLER, MQ_SECONDS}},
    {"ms msec msecs millis millisecond milliseconds", {FILLER, MQ_MILLISECONDS}},
    {"us usec usecs micros microsecond microseconds", {FILLER, MQ_MICROSECONDS}},
    {"ns nsec nsecs nanos nanosecond nanoseconds", {FILLER, MQ_NANOSECONDS}},
    {"byte bytes octet octets", {FILLER, MQ_BYTES}},
    {"bit bits", {FILLER, MQ_BITS}},
    {"b kb kib kbit kbits kbyte kbytes mb mib mbit words cells ps min mins minutes h hours days "
     "ticks cycles slots",
     {FILLER, MQ_UNIT_UNKNOWN}},
};

static meaning join(meaning a, meaning b) {
  bool clash = a.unit != MQ_UNIT_NONE && b.unit != MQ_UNIT_NONE && a.unit != b.unit;
  mq_unit unit = a.unit != MQ_UNIT_NONE ? a.unit : b.unit;
  return (meaning){a.marks | b.marks, clash ? MQ_UNIT_UNKNOWN : unit};
}

static meaning look_up(mq_chars word) {
  if (mq_chars_length(word) == 1 && *word.at == 'B') return (meaning){FILLER, MQ_BYTES};
  for (size_t i = 0; i < sizeof VOCABULARY / sizeof *VOCABULARY; i++) {
    if (mq_chars_among(word, VOCABULARY[i].words)) return VOCABULARY[i].meaning;
  }
  return (meaning){STRANGE, MQ_UNIT_NONE};
}

/* A word, or up to `pieces` of them run together, as in "packetsizebits". */
static meaning read_word(mq_chars word, int pieces) {
  meaning whole = look_up(word);
  for (size_t cut = 2; whole.marks == STRANGE && pieces > 1 && cut + 2 <= mq_chars_length(word);
       cut++) {
    meaning head = look_up((mq_chars){word.at, word.at + cut});
    if (head.marks == STRANGE) continue;
    meaning rest = read_word((mq_chars){word.at + cut, word.end}, pieces - 1);
    if (rest.marks != STRANGE) return join(head, rest);
  }
  return whole;
}

/* Whatever is not known within brackets is taken for a unit, such as "(10 us)" or "[furlongs]". */
static meaning read_name(mq_chars name) {
  meaning total = {0, MQ_UNIT_NONE};
  bool bracketed = false;
  while (!mq_chars_empty(name)) {
    meaning next = {0, MQ_UNIT_NONE};
    if (mq_is_letter(*name.at)) {
      next = read_word(mq_chars_take_word(&name), 3);
    } else {
      char c = *name.at++;
      bracketed = c == '(' || c == '[' || (bracketed && c != ')' && c != ']');
      if (mq_is_digit(c) || (unsigned char)c >= 0x80) next.marks = STRANGE;
    }
    total = join(total, bracketed && next.marks == STRANGE ? (meaning){0, MQ_UNIT_UNKNOWN} : next);
  }
  return total;
}

static mq_role trace_role(meaning m) {
  bool timed = m.marks & (TIME | DATE | GAP) || (m.unit >= MQ_SECONDS && m.unit <= MQ_NANOSECONDS);
  bool sized = m.marks & SIZE || m.unit == MQ_BYTES || m.unit == MQ_BITS;
  if (timed == sized || m.marks & (STRANGE | VALUE | COUNT)) return MQ_ROLE_NONE;
  if (sized) return MQ_ROLE_SIZE;
  return m.marks & GAP ? MQ_ROLE_GAP : MQ_ROLE_TIME;
}

static mq_role histogram_role(meaning m) {
  if (m.marks & STRANGE) return MQ_ROLE_NONE;
  if (m.marks & COUNT) return MQ_ROLE_COUNT;
  if (m.marks & (VALUE | SIZE | GAP) || m.unit != MQ_UNIT_NONE) return MQ_ROLE_VALUE;
  return m.marks & COUNTED ? MQ_ROLE_COUNT : MQ_ROLE_NONE;
}

mq_heading mq_heading_of(mq_chars name, bool histogram) {
  if (mq_chars_length(name) > MAX_NAME) return (mq_heading){MQ_ROLE_NONE, MQ_BY_HINT, MQ_UNIT_NONE};
  meaning m = read_name(name);
  if (mq_chars_length(name) == 1 && m.unit == MQ_UNIT_UNKNOWN) m.unit = MQ_UNIT_NONE; /* a, b, c */
  mq_certainty named = m.marks & PRECISE ? MQ_BY_FULL_NAME : MQ_BY_NAME;
  return (mq_heading){histogram ? histogram_role(m) : trace_role(m),
                      m.marks & (TIME | GAP | SIZE | VALUE | COUNT) ? named : MQ_BY_HINT, m.unit};
}
