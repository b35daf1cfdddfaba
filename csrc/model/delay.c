/* Vinck and Bruneel, "A note on system contents and cell delay in FIFO ATM-buffers": with c
 * servers, P(delay = n) is in proportion to the sum over |p| < c of (c - |p|) P(occupancy = cn +
 * p). One pass of positive terms; a geometric tail maps to a geometric tail. */
#include "model/delay.h"

#include <math.h>

#include "dist/table.h"
#include "numeric/kernels.h"

/* The values to read, and the delay table that they complete. */
typedef struct {
  mq_window values;
  mq_table table;
} plan;

static plan plan_for(mq_task *task, mq_law *law, double servers) {
  mq_table source = mq_law_as_table(law);
  plan p = {.table.cut = law->cut / mq_law_tail(task, law, 0)};
  if (source.count > 0) {
    p.values = (mq_window){(double)source.first, (double)source.first + (double)source.count - 1};
  } else {
    p.values = mq_law_window(task, law, 1e-305);
    if (p.values.high - p.values.low > 1e6) {
      p.table.cut += 1e-60;
      p.values = mq_law_window(task, law, 1e-60 * mq_law_tail(task, law, 0));
    }
  }
  double last = ceil(p.values.high / servers);
  if (source.period > 0) {
    p.table.period = source.period / mq_gcd(source.period, (uint64_t)servers);
    p.table.decay = source.decay * servers * (double)p.table.period / (double)source.period;
    last += (double)p.table.period;
    p.values.high =
        fmin((last + 1) * servers, p.values.high + 750 * (double)source.period / source.decay);
  }
  double first = fmax(1, floor(p.values.low / servers));
  p.table.first = (int64_t)first;
  p.table.count = (size_t)fmin(fmax(last - first + 1, 1), 2.0 * MQ_MAX_ENTRIES);
  return p;
}

static void add(const mq_table *table, double *weights, double delay, double weight) {
  double index = delay - (double)table->first;
  if (index >= 0 && index < (double)table->count) weights[(size_t)index] += weight;
}

/* A value between two multiples of `servers` counts towards both (shared) or the higher alone. */
static mq_status spread(mq_task *task, mq_law *law, const plan *p, double servers, bool shared,
                        double *weights) {
  enum { CHUNK = 1024 };
  double masses[CHUNK];
  for (int64_t low = (int64_t)p->values.low; (double)low <= p->values.high; low += CHUNK) {
    size_t count = (size_t)fmin(CHUNK, p->values.high - (double)low + 1);
    MQ_TRY(mq_law_fill(task, law, low, count, masses));
    for (size_t i = 0; i < count; i++) {
      double value = (double)low + (double)i, delay = ceil(value / servers);
      double short_by = shared ? delay * servers - value : 0;
      add(&p->table, weights, delay, (servers - short_by) * masses[i]);
      add(&p->table, weights, delay - 1, short_by * masses[i]);
    }
  }
  return MQ_OK;
}

static mq_law *in_slots(mq_task *task, const char *name, mq_law *law, double servers, bool shared) {
  plan p = plan_for(task, law, servers);
  if (task->status != MQ_OK) return NULL;
  if (p.table.count > MQ_MAX_ENTRIES || p.values.high - p.values.low > 20.0 * MQ_MAX_ENTRIES) {
    mq_task_record(task, MQ_LIMIT,
                   "the occupancy spreads over %.3g values, too many for a table of delays; count "
                   "in coarser units",
                   p.values.high - p.values.low);
    return NULL;
  }
  double *weights = mq_vector(task, p.table.count);
  if (!weights || spread(task, law, &p, servers, shared, weights) != MQ_OK) return NULL;
  p.table.name = name;
  p.table.weights = weights;
  mq_law *delay = mq_law_table(task, &p.table);
  if (delay) delay->max = ceil(law->max / servers);
  return delay;
}

mq_law *mq_delay_from_occupancy(mq_task *task, mq_law *occupancy, double servers) {
  return in_slots(task, "delay", occupancy, servers, true);
}

mq_law *mq_delay_from_position(mq_task *task, const char *name, mq_law *position, double servers) {
  return in_slots(task, name, position, servers, false);
}

mq_status mq_check_occupancy(mq_task *task, mq_law *occupancy, double servers) {
  if (mq_law_tail(task, occupancy, 0) == 0) {
    return mq_fail(task, MQ_INVALID,
                   "muxq.delay_from_occupancy: the occupancy is always 0, so no unit has a delay; "
                   "give the law of a queue that carries traffic");
  }
  if (!occupancy->kind->points && mq_law_as_table(occupancy).count == 0) return task->status;
  mq_points points;
  MQ_TRY(mq_law_points(task, occupancy, 1e-30, &points));
  for (size_t i = 1; i < points.count; i++) {
    double low = points.values[i - 1], high = points.values[i];
    /* The list may skip values that are merely improbable. */
    if (high - low <= servers || mq_law_mass(task, occupancy, high - servers) > 0) continue;
    return mq_fail(task, MQ_INVALID,
                   "muxq.delay_from_occupancy: the occupancy takes the values %.0f and %.0f and "
                   "none between, but %.0f server(s) drain at most that many units a slot; give "
                   "the law in an arbitrary slot, and check servers",
                   low, high, servers);
  }
  return task->status;
}
