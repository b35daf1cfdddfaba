#include "model/trunk/passes.h"

#include <math.h>

static double longest_point(const mq_length_part *part) {
  return part->points.values[part->points.count - 1];
}

static void add_discrete(mq_passes *passes, mq_packets packets, const mq_length_part *part,
                         double rate) {
  const mq_points *points = &part->points;
  size_t next = points->count;
  long double longer = 0;
  for (size_t pass = (size_t)mq_pass_count(packets, longest_point(part)); pass-- > 0;) {
    const mq_packet *packet = mq_packet_of(packets, pass);
    double sent = mq_sent_before(packets, (double)pass), full = packet->size + packet->overhead;
    long double work = longer * full, square = work * full;
    while (next > 0 && (points->values[next - 1] > sent || pass == 0)) {
      long double weight = points->weights[--next];
      double time = points->values[next] - sent + packet->overhead;
      work += weight * time;
      square += weight * time * time;
      longer += weight;
    }
    passes->work[pass] += (double)(rate * work);
    passes->square[pass] += (double)(rate * square);
  }
}

static void add_exponential(mq_passes *passes, mq_packets packets, double mean, long double rate) {
  mq_bite bite = {0, 0, 0};
  for (size_t pass = 0; pass < passes->count && rate > 1e-320L; pass++) {
    if (pass < packets.count) bite = mq_exponential_bite(&packets.listed[pass], mean);
    passes->work[pass] += (double)(rate * bite.work);
    passes->square[pass] += (double)(rate * bite.square);
    rate -= rate * bite.ends;
  }
  bite = mq_exponential_bite(mq_packet_of(packets, passes->count), mean);
  passes->tails[passes->tail_count++] =
      (mq_pass_tail){(double)(rate * bite.work), (double)(rate * bite.square), bite.ends};
}

static double table_length(const mq_trunk *trunk, double least) {
  double count = fmax(least, (double)trunk->packets.count + 1);
  for (const mq_length_part *part = trunk->parts; part < trunk->parts + trunk->part_count; part++) {
    if (part->points.count == 0) continue;
    count = fmax(count, mq_pass_count(trunk->packets, longest_point(part)));
  }
  return count;
}

mq_status mq_passes_tabulate(mq_task *task, const mq_trunk *trunk, double least,
                             mq_passes *passes) {
  double count = table_length(trunk, least);
  if (count > MQ_MAX_PASSES) {
    return mq_fail(task, MQ_LIMIT,
                   "a length takes %.6g packets, but the limit is %d; use a larger packet, or "
                   "dist.exponential, which has no limit",
                   count, MQ_MAX_PASSES);
  }
  *passes = (mq_passes){.count = (size_t)count};
  passes->work = mq_vector(task, passes->count);
  passes->square = mq_vector(task, passes->count);
  passes->tails = mq_alloc(task, &task->scratch, trunk->part_count, sizeof(mq_pass_tail));
  if (!passes->work || !passes->square || !passes->tails) return mq_failure(task);
  for (const mq_length_part *part = trunk->parts; part < trunk->parts + trunk->part_count; part++) {
    double rate = trunk->classes[part->owner].rate * part->weight;
    if (part->points.count > 0) {
      add_discrete(passes, trunk->packets, part, rate);
    } else {
      add_exponential(passes, trunk->packets, part->mean, rate);
    }
    MQ_TRY(mq_work(task, 20 * (count + (double)part->points.count)));
  }
  return MQ_OK;
}
