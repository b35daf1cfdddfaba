#include "model/trunk/trunk.h"

#include <math.h>
#include <string.h>

#include "dist/algebra.h"
#include "dist/families.h"

enum { MAX_PARTS = 1024 };

double mq_sent_before(mq_packets packets, double pass) {
  double listed = fmin(pass, (double)packets.count - 1);
  const mq_packet *packet = &packets.listed[(size_t)listed];
  return packet->size_before + (pass - listed) * packet->size;
}

double mq_pass_count(mq_packets packets, double length) {
  size_t low = 0, high = packets.count - 1;
  while (low < high) {
    size_t middle = (low + high + 1) / 2;
    if (packets.listed[middle].size_before < length) {
      low = middle;
    } else {
      high = middle - 1;
    }
  }
  const mq_packet *packet = &packets.listed[low];
  return (double)low + fmax(1, ceil((length - packet->size_before) / packet->size));
}

double mq_overhead_of(mq_packets packets, double length) {
  double passes = mq_pass_count(packets, length), listed = fmin(passes, (double)packets.count) - 1;
  const mq_packet *packet = &packets.listed[(size_t)listed];
  return packet->overhead_before + (passes - listed) * packet->overhead;
}

/* 1 - (1 + x) exp(-x), which cancels for small x. */
static long double two_phases_within(long double x) {
  if (x > 0.1L) return -expm1l(-x) - x * expl(-x);
  long double series = 1;
  for (int k = 14; k > 2; k--) series = 1 + series * x / k;
  return expl(-x) * series * x * x / 2;
}

mq_bite mq_exponential_bite(const mq_packet *packet, double mean) {
  long double ratio = (long double)packet->size / mean, overhead = packet->overhead;
  long double ends = -expm1l(-ratio), data = mean * ends;
  long double data_square = 2.0L * mean * mean * two_phases_within(ratio);
  return (mq_bite){data + overhead, data_square + overhead * (2 * data + overhead), ends};
}

static void *kept_copy(mq_task *task, mq_trunk *trunk, const void *from, size_t count,
                       size_t size) {
  void *copy = mq_reserve(task, &trunk->pool, count, size);
  return copy ? memcpy(copy, from, count * size) : NULL;
}

static mq_status check_values(mq_task *task, const mq_trunk *trunk, size_t added) {
  size_t values = added;
  for (size_t i = 0; i < trunk->part_count; i++) values += trunk->parts[i].points.count;
  if (values <= MQ_MAX_ENTRIES) return MQ_OK;
  return mq_fail(task, MQ_LIMIT,
                 "the length laws have over %d values in all; count in coarser units, or use "
                 "dist.exponential",
                 MQ_MAX_ENTRIES);
}

/* Cuts an unbounded law where the rest adds nothing to its first two moments. */
static mq_status tabulate(mq_task *task, mq_trunk *trunk, mq_law *law, mq_points *points) {
  double mean = mq_law_mean(task, law), omitted = 1e-20;
  while (mean > 0 && omitted > 1e-280 && law->support == MQ_INTEGER) {
    double end = mq_law_window_end(task, law, omitted);
    if (!(mq_law_excess(task, law, end) * (end + 1) > 1e-16 * mean * fmax(mean, 1))) break;
    omitted *= 1e-10;
  }
  mq_mark mark = mq_pool_mark(&task->scratch);
  MQ_TRY(mq_law_points(task, law, omitted, points));
  MQ_TRY(check_values(task, trunk, points->count));
  points->values = kept_copy(task, trunk, points->values, points->count, sizeof(double));
  points->weights = kept_copy(task, trunk, points->weights, points->count, sizeof(double));
  mq_pool_rewind(&task->scratch, mark);
  return task->status;
}

static mq_status add_parts(mq_task *task, mq_trunk *trunk, mq_length_part part, mq_law *law) {
  mq_law *const *laws;
  const double *weights;
  size_t count = law->support == MQ_CONTINUOUS ? mq_law_parts(law, &laws, &weights) : 0;
  for (size_t i = 0; i < count; i++) {
    mq_length_part inner = {.owner = part.owner, .weight = part.weight * weights[i]};
    MQ_TRY(add_parts(task, trunk, inner, laws[i]));
  }
  if (count > 0) return MQ_OK;
  if (trunk->part_count == MAX_PARTS) {
    return mq_fail(task, MQ_LIMIT, "the length laws have over %d parts; merge some", MAX_PARTS);
  }
  if (mq_law_is_exponential(law)) {
    part.mean = mq_law_mean(task, law);
  } else if (law->support != MQ_CONTINUOUS) {
    MQ_TRY(tabulate(task, trunk, law, &part.points));
  } else {
    return mq_fail(task, MQ_INVALID,
                   "the length of class %zu is a continuous law (%s), but it must be discrete, "
                   "exponential or a mixture of those",
                   part.owner + 1, law->name);
  }
  trunk->parts[trunk->part_count++] = part;
  return MQ_OK;
}

static mq_status split_lengths(mq_task *task, mq_trunk *trunk) {
  trunk->parts = mq_reserve(task, &task->scratch, MAX_PARTS, sizeof *trunk->parts);
  if (!trunk->parts) return mq_failure(task);
  for (size_t i = 0; i < trunk->class_count; i++) {
    mq_trunk_class *class = &trunk->classes[i];
    MQ_TRY(add_parts(task, trunk, (mq_length_part){.owner = i, .weight = 1}, class->length));
    class->longest = class->length->max;
    class->length = NULL;
    if (class->name) class->name = kept_copy(task, trunk, class->name, class->name_size + 1, 1);
  }
  trunk->parts = kept_copy(task, trunk, trunk->parts, trunk->part_count, sizeof *trunk->parts);
  return task->status;
}

/* As in mq_trunk_class, but wide enough to add up millions of terms. */
typedef struct {
  long double mean, square, overhead, wire_square, first_work;
} moments;

static void add_discrete(moments *sums, mq_packets packets, const mq_length_part *part) {
  for (size_t i = 0; i < part->points.count; i++) {
    double length = part->points.values[i], overhead = mq_overhead_of(packets, length);
    long double weight = (long double)part->weight * part->points.weights[i];
    sums->mean += weight * length;
    sums->square += weight * length * length;
    sums->overhead += weight * overhead;
    sums->wire_square += weight * (length + overhead) * (length + overhead);
    sums->first_work += weight * (fmin(length, packets.listed->size) + packets.listed->overhead);
  }
}

/* What is left of an exponential message is as good as new, so its moments recur backwards from
 * the last listed packet, where they are a fixed point. */
static void add_exponential(moments *sums, mq_packets packets, const mq_length_part *part) {
  long double overhead = 0, square = 0, weight = part->weight;
  mq_bite bite = {0, 0, 0};
  for (size_t pass = packets.count; pass-- > 0;) {
    const mq_packet *packet = &packets.listed[pass];
    bool repeats = pass + 1 == packets.count;
    bite = mq_exponential_bite(packet, part->mean);
    if (repeats) overhead = packet->overhead / bite.ends;
    long double stays = 1 - bite.ends, full = packet->size + packet->overhead;
    long double own = bite.square + 2 * stays * full * (part->mean + overhead);
    square = repeats ? own / bite.ends : own + stays * square;
    overhead = packet->overhead + stays * overhead;
  }
  sums->mean += weight * part->mean;
  sums->square += weight * 2 * part->mean * part->mean;
  sums->overhead += weight * overhead;
  sums->wire_square += weight * square;
  sums->first_work += weight * bite.work;
}

static void add_moments(mq_trunk_class *class, mq_packets packets, const mq_length_part *part) {
  moments sums = {0};
  (part->points.count > 0 ? add_discrete : add_exponential)(&sums, packets, part);
  class->mean += (double)sums.mean;
  class->square += (double)sums.square;
  class->overhead += (double)sums.overhead;
  class->wire_square += (double)sums.wire_square;
  class->first_work += (double)sums.first_work;
}

static mq_status set_loads(mq_task *task, mq_trunk *trunk) {
  long double data = 0, overhead = 0, first = 0, messages = 0;
  for (size_t i = 0; i < trunk->class_count; i++) {
    const mq_trunk_class *class = &trunk->classes[i];
    long double rate = class->rate;
    messages += rate;
    data += rate * class->mean;
    overhead += rate * class->overhead;
    first += rate * class->first_work;
  }
  if (data == 0) {
    return mq_fail(task, MQ_INVALID,
                   "classes offer no data; give one a rate and a mean length above 0");
  }
  long double scale = 1.0L / trunk->byte_rate;
  if (!isnan(trunk->nominal_load)) scale = trunk->nominal_load / data;
  for (size_t i = 0; i < trunk->class_count; i++) {
    trunk->classes[i].share = (double)(trunk->classes[i].rate / messages);
    trunk->classes[i].rate = (double)(trunk->classes[i].rate * scale);
    if (trunk->classes[i].rate < 1e150) continue;
    return mq_fail(task, MQ_LIMIT,
                   "load would need over 1e150 messages a byte of class %zu; give the classes "
                   "more data",
                   i + 1);
  }
  trunk->nominal_load = (double)(data * scale);
  trunk->expansion = (double)(1 + overhead / data);
  trunk->load = (double)((data + overhead) * scale);
  trunk->first_load = (double)(first * scale);
  return MQ_OK;
}

static void total_packets(mq_packets packets) {
  long double size = 0, overhead = 0;
  for (mq_packet *packet = packets.listed; packet < packets.listed + packets.count; packet++) {
    packet->size_before = (double)size;
    packet->overhead_before = (double)overhead;
    size += packet->size;
    overhead += packet->overhead;
  }
}

mq_status mq_trunk_prepare(mq_task *task, mq_trunk *trunk) {
  mq_packets *packets = &trunk->packets;
  trunk->pool = mq_pool_new(task);
  packets->listed = kept_copy(task, trunk, packets->listed, packets->count, sizeof(mq_packet));
  trunk->classes =
      kept_copy(task, trunk, trunk->classes, trunk->class_count, sizeof(mq_trunk_class));
  if (!packets->listed || !trunk->classes) return mq_failure(task);
  total_packets(*packets);
  MQ_TRY(split_lengths(task, trunk));
  for (const mq_length_part *part = trunk->parts; part < trunk->parts + trunk->part_count; part++) {
    add_moments(&trunk->classes[part->owner], *packets, part);
    MQ_TRY(mq_work(task, 50 * (double)(part->points.count + 10 * packets->count)));
  }
  return set_loads(task, trunk);
}
