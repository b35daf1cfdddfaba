/* An FFT resolves only the entries near the peak of a convolution. Weighting both operands by
 * exp(-slope * k) commutes with convolving them and moves the peak, so a few slopes, read from the
 * concave hulls of the logarithms, cover the whole result. An entry is accepted only where it
 * stands far above that transform's noise; the few left over are summed directly. */
#include "numeric/tilted.h"

#include <math.h>
#include <string.h>

#include "numeric/fft.h"
#include "numeric/kernels.h"

static const double NOISE = 1e-15; /* of a transform, relative to both 2-norms */
static const double LOG_UNDERFLOW = -700, LOG_IGNORED = -50, PENDING = -1;
enum { MAX_TILTS = 64, MAX_MISSES = 3, DIRECT_ENTRIES = 4096 };

typedef struct {
  mq_span values;
  double *logs;
  size_t *hull, corners;
} operand;

typedef struct {
  operand a, b;
  double *result; /* PENDING until known */
  size_t first, count, pending;
} problem;

/* A tilt, and the index at which each tilted operand peaks. */
typedef struct {
  double slope;
  size_t peak_a, peak_b;
} tilt;

static double chord(const operand *x, size_t from, size_t to) {
  return (x->logs[to] - x->logs[from]) / (double)(to - from);
}

static mq_status prepare(mq_task *task, operand *x, mq_span values) {
  *x = (operand){values, mq_reserve(task, &task->scratch, values.count, sizeof(double)),
                 mq_reserve(task, &task->scratch, values.count, sizeof(size_t)), 0};
  if (!x->logs || !x->hull) return mq_failure(task);
  for (size_t i = 0; i < values.count; i++) {
    x->logs[i] = values.at[i] > 0 ? log(values.at[i]) : -INFINITY;
    if (!(values.at[i] > 0)) continue;
    while (x->corners >= 2 && chord(x, x->hull[x->corners - 2], x->hull[x->corners - 1]) <=
                                  chord(x, x->hull[x->corners - 1], i)) {
      x->corners--;
    }
    x->hull[x->corners++] = i;
  }
  if (x->corners < 2) return mq_fail(task, MQ_INACCURATE, "a law to convolve is not a number");
  return mq_work(task, 50 * (double)values.count);
}

static double edge_slope(const operand *x, size_t corner) {
  return corner + 1 < x->corners ? chord(x, x->hull[corner], x->hull[corner + 1]) : -INFINITY;
}

/* Merges the edges of both hulls by slope until they reach the entry. */
static tilt tilt_towards(const problem *p, size_t entry) {
  size_t i = 0, j = 0;
  tilt found = {0, 0, 0};
  do {
    double slope_a = edge_slope(&p->a, i), slope_b = edge_slope(&p->b, j);
    if (slope_a == -INFINITY && slope_b == -INFINITY) break;
    found = (tilt){fmax(slope_a, slope_b), p->a.hull[i], p->b.hull[j]};
    i += slope_a >= slope_b;
    j += slope_a < slope_b;
  } while (p->a.hull[i] + p->b.hull[j] <= entry);
  return found;
}

static double tilted_log(const operand *x, size_t i, size_t peak, double slope) {
  return x->logs[i] - x->logs[peak] - slope * ((double)i - (double)peak);
}

/* The stretch of x outside which its tilted values are lost in the noise. */
static size_t visible(const operand *x, size_t peak, double slope, size_t *start) {
  size_t low = 0, end = x->values.count;
  while (low < peak && tilted_log(x, low, peak, slope) < LOG_IGNORED) low++;
  while (end - 1 > peak && tilted_log(x, end - 1, peak, slope) < LOG_IGNORED) end--;
  *start = low;
  return end - low;
}

static double weigh(double *out, const operand *x, size_t start, size_t count, size_t peak,
                    double slope) {
  for (size_t i = 0; i < count; i++) out[i] = exp(tilted_log(x, start + i, peak, slope));
  return sqrt(mq_dot(out, out, count));
}

static void accept(problem *p, tilt t, mq_span tilted, size_t start, double noise) {
  double log_peak = p->a.logs[t.peak_a] + p->b.logs[t.peak_b], log_noise = log(noise);
  for (size_t i = 0; i < p->count; i++) {
    if (p->result[i] != PENDING) continue;
    size_t entry = p->first + i;
    double value = entry >= start && entry - start < tilted.count ? tilted.at[entry - start] : 0;
    double log_weight = log_peak + t.slope * ((double)entry - (double)(t.peak_a + t.peak_b));
    if (value * MQ_TILTED_ACCURACY < noise && log_weight + log_noise > LOG_UNDERFLOW) continue;
    p->result[i] = value > noise ? exp(log_weight + log(value)) : 0;
    p->pending--;
  }
}

static mq_status transform(mq_task *task, problem *p, tilt t) {
  size_t start_a, count_a = visible(&p->a, t.peak_a, t.slope, &start_a);
  size_t start_b, count_b = visible(&p->b, t.peak_b, t.slope, &start_b);
  size_t count = count_a + count_b - 1, length = mq_fft_length(count);
  mq_mark mark = mq_pool_mark(&task->scratch);
  double *a = mq_vector(task, length + 2), *b = mq_vector(task, length + 2);
  if (!a || !b) return mq_failure(task);
  double noise = NOISE * weigh(a, &p->a, start_a, count_a, t.peak_a, t.slope) *
                 weigh(b, &p->b, start_b, count_b, t.peak_b, t.slope);
  MQ_TRY(mq_fft_convolve(task, a, b, length));
  accept(p, t, (mq_span){a, count}, start_a + start_b, noise);
  mq_pool_rewind(&task->scratch, mark);
  return MQ_OK;
}

static size_t middle_of_longest_gap(const problem *p) {
  size_t best = 0, best_end = 0, run = 0;
  for (size_t i = 0; i < p->count; i++) {
    run = p->result[i] == PENDING ? run + 1 : 0;
    if (run <= best) continue;
    best = run;
    best_end = i;
  }
  return best_end - best / 2;
}

static mq_status sum_pending(mq_task *task, problem *p) {
  mq_span a = p->a.values, b = p->b.values;
  double *reversed = p->b.logs;
  for (size_t j = 0; j < b.count; j++) reversed[j] = b.at[b.count - 1 - j];
  for (size_t i = 0; i < p->count; i++) {
    if (p->result[i] != PENDING) continue;
    size_t entry = p->first + i, low = entry >= b.count ? entry - b.count + 1 : 0;
    size_t terms = mq_min_size(entry + 1, a.count) - low;
    p->result[i] = mq_dot(a.at + low, reversed + (b.count - 1 + low - entry), terms);
    MQ_TRY(mq_work(task, (double)terms));
  }
  return MQ_OK;
}

mq_status mq_convolve_tilted(mq_task *task, double *out, size_t first, size_t count, mq_span a,
                             mq_span b, bool *done) {
  problem p = {.result = mq_vector(task, count), .first = first, .count = count, .pending = count};
  if (!p.result) return mq_failure(task);
  MQ_TRY(prepare(task, &p.a, a));
  MQ_TRY(prepare(task, &p.b, b));
  for (size_t i = 0; i < count; i++) p.result[i] = PENDING;
  for (int tilts = 0, misses = 0; tilts < MAX_TILTS && misses < MAX_MISSES; tilts++) {
    if (p.pending <= DIRECT_ENTRIES / 8) break;
    size_t aim = middle_of_longest_gap(&p), before = p.pending;
    MQ_TRY(transform(task, &p, tilt_towards(&p, first + aim)));
    if (before - p.pending < 16 + before / 64) misses++;
  }
  *done = p.pending <= DIRECT_ENTRIES;
  if (!*done) return MQ_OK;
  MQ_TRY(sum_pending(task, &p));
  mq_axpy(out, 1, p.result, count);
  return MQ_OK;
}
