/* Chooses how to convolve. Where tilting cannot resolve the entries, because an operand has spikes
 * or holes, the longer operand is halved: that isolates the spikes, and ends in direct sums. */
#include "numeric/convolve.h"

#include <math.h>
#include <string.h>

#include "numeric/kernels.h"
#include "numeric/tilted.h"

/* Measured in direct multiply-adds: the cost of all the tilted transforms for each entry, and of
 * one multiply-add by a sparse operand. */
static const double TRANSFORM_COST = 6000, SPARSE_COST = 6;
static const double MAX_TERMS_SUMMED = 1e12;

/* The entries of the convolution that are wanted: out[0] is entry `first`. */
typedef struct {
  double *out;
  ptrdiff_t first, count;
  double *terms; /* so far, in all its parts; a transform counts as its cost */
} target;

/* Drops zeros at the ends of x, and entries that cannot reach the target. */
static void trim(mq_span *x, size_t other_count, target *to) {
  ptrdiff_t start = mq_most(0, to->first - (ptrdiff_t)other_count + 1);
  ptrdiff_t end = mq_least((ptrdiff_t)x->count, to->first + to->count);
  while (start < end && x->at[start] == 0) start++;
  while (start < end && x->at[end - 1] == 0) end--;
  *x = start < end ? (mq_span){x->at + start, (size_t)(end - start)} : (mq_span){x->at, 0};
  to->first -= start;
}

static void clip(target *to, size_t length) {
  ptrdiff_t start = mq_most(to->first, 0), end = mq_least(to->first + to->count, (ptrdiff_t)length);
  *to = start < end ? (target){to->out + (start - to->first), start, end - start, to->terms}
                    : (target){to->out, 0, 0, to->terms};
}

static double nonzeros(mq_span x) {
  size_t count = 0;
  for (size_t i = 0; i < x.count; i++) count += x.at[i] != 0;
  return (double)count;
}

static mq_status count_terms(mq_task *task, target to, double terms) {
  *to.terms += terms;
  if (*to.terms <= MAX_TERMS_SUMMED) return MQ_OK;
  return mq_fail(task, MQ_LIMIT, "two wide laws take over %g terms to add; count in coarser units",
                 MAX_TERMS_SUMMED);
}

static mq_status add_sparse(mq_task *task, target to, mq_span dense, mq_span sparse) {
  for (ptrdiff_t j = 0; j < (ptrdiff_t)sparse.count; j++) {
    if (sparse.at[j] == 0) continue;
    ptrdiff_t start = mq_most(to.first, j);
    ptrdiff_t count = mq_least(to.first + to.count, j + (ptrdiff_t)dense.count) - start;
    if (count <= 0) continue;
    mq_axpy(to.out + (start - to.first), sparse.at[j], dense.at + (start - j), (size_t)count);
    MQ_TRY(mq_work(task, (double)count));
  }
  return MQ_OK;
}

static mq_status add_direct(mq_task *task, target to, mq_span x, mq_span taps) {
  enum { CHUNK = 256 };
  double *padded = mq_vector(task, x.count + (size_t)2 * CHUNK);
  if (!padded) return mq_failure(task);
  memcpy(padded + CHUNK, x.at, x.count * sizeof(double));
  for (ptrdiff_t done = 0; done < to.count; done += CHUNK) {
    ptrdiff_t start = to.first + done, count = mq_least(CHUNK, to.count - done);
    ptrdiff_t low = mq_most(0, start - (ptrdiff_t)x.count + 1);
    size_t width = (size_t)(mq_least((ptrdiff_t)taps.count, start + count) - low);
    mq_filter(to.out + done, (size_t)count, padded + CHUNK + (start - low), taps.at + low, width);
    MQ_TRY(mq_work(task, (double)count * (double)width / 4));
  }
  return MQ_OK;
}

static mq_status add(mq_task *task, target to, mq_span a, mq_span b);

static mq_status add_halves(mq_task *task, target to, mq_span a, mq_span b) {
  size_t half = a.count / 2;
  MQ_TRY(add(task, to, (mq_span){a.at, half}, b));
  to.first -= (ptrdiff_t)half;
  return add(task, to, (mq_span){a.at + half, a.count - half}, b);
}

/* a is the longer operand. */
static mq_status add_cheapest(mq_task *task, target to, mq_span a, mq_span b, bool *done) {
  double direct = (double)b.count * fmin((double)a.count, (double)to.count);
  double transform = TRANSFORM_COST * (double)(a.count + b.count);
  double sparse_a = SPARSE_COST * nonzeros(a) * (double)b.count;
  double sparse_b = SPARSE_COST * nonzeros(b) * (double)a.count;
  *done = true;
  MQ_TRY(count_terms(task, to, fmin(fmin(direct, transform), fmin(sparse_a, sparse_b))));
  if (fmin(sparse_a, sparse_b) < fmin(direct, transform)) {
    return sparse_a < sparse_b ? add_sparse(task, to, b, a) : add_sparse(task, to, a, b);
  }
  if (direct <= transform) return add_direct(task, to, a, b);
  return mq_convolve_tilted(task, to.out, (size_t)to.first, (size_t)to.count, a, b, done);
}

static mq_status add(mq_task *task, target to, mq_span a, mq_span b) {
  trim(&a, b.count, &to);
  trim(&b, a.count, &to);
  if (a.count == 0 || b.count == 0) return MQ_OK;
  clip(&to, a.count + b.count - 1);
  if (to.count == 0) return MQ_OK;
  mq_span longer = a.count < b.count ? b : a, shorter = a.count < b.count ? a : b;
  mq_mark mark = mq_pool_mark(&task->scratch);
  bool done = false;
  MQ_TRY(add_cheapest(task, to, longer, shorter, &done));
  mq_pool_rewind(&task->scratch, mark);
  return done ? MQ_OK : add_halves(task, to, longer, shorter);
}

mq_status mq_convolve_range(mq_task *task, double *out, size_t first, size_t count, mq_span a,
                            mq_span b) {
  double terms = 0;
  return add(task, (target){out, (ptrdiff_t)first, (ptrdiff_t)count, &terms}, a, b);
}

mq_status mq_convolve(mq_task *task, double *out, mq_span a, mq_span b) {
  if (a.count == 0 || b.count == 0) return MQ_OK;
  return mq_convolve_range(task, out, 0, a.count + b.count - 1, a, b);
}

double mq_convolution_error(size_t shorter_count) {
  return (double)shorter_count > TRANSFORM_COST ? MQ_TILTED_ACCURACY : 0;
}
