/* Solves Wolff's equations for the wait r[i] before pass i of a round robin,
 *
 *   r[i] = sum over j < i of A[i-1-j] r[j]  +  sum over j of A[i+j] r[j]  +  B[i],
 *
 * where A is the work of each pass: the first sum is for messages that came later, and the second
 * for those that were there. Fraser and Morgan's equations with a priority list take the same form.
 *
 * The infinite system is not truncated. Beyond its table A is a sum of geometric series, so the
 * later waits enter only through one weighted mean for each series, and these means close the
 * system. The first sum is a convolution, which the renewal sequence of A undoes; what is left has
 * few large eigenvalues, so GMRES needs about ten products, each O(n log n) by FFT. Refinement on
 * the true residual measures the error, which the load alone amplifies, by 1 / (1 - load). */
#include "model/trunk/rounds.h"

#include <math.h>
#include <string.h>

#include "numeric/fft.h"
#include "numeric/gmres.h"
#include "numeric/kernels.h"

enum { DIRECT_PRODUCT = 256, MAX_REFINEMENTS = 8 };

/* A vector of unknowns has `count` waits and then `tail_count` means. */
typedef struct {
  mq_passes passes;
  size_t size;
  double *reversed, *renewal; /* of the table of work */
  double *feedback;           /* for each mean, its own coefficient in the first sum */
  double *left, *right;       /* room for FFTs */
  double *spare, *transforms;
} equations;

/* The first `count` terms of a * b. `out` may be either operand. */
static mq_status product(mq_task *task, const equations *system, double *out, const double *a,
                         const double *b, size_t count) {
  size_t length = mq_fft_length(2 * count - 1), bytes = count * sizeof(double);
  memset(system->left, 0, length * sizeof(double));
  if (count <= DIRECT_PRODUCT) {
    for (size_t i = 0; i < count; i++) mq_axpy(system->left + i, a[i], b, count - i);
  } else {
    memset(system->right, 0, length * sizeof(double));
    memcpy(system->left, a, bytes);
    memcpy(system->right, b, bytes);
    MQ_TRY(mq_fft_convolve(task, system->left, system->right, length));
  }
  memcpy(out, system->left, bytes);
  return MQ_OK;
}

/* The series 1 / (1 - z A(z)). Each step doubles its length, and adds only positive terms. */
static mq_status renew(mq_task *task, const equations *system) {
  double *renewal = system->renewal, *inflow = system->spare;
  renewal[0] = 1;
  for (size_t known = 1; known < system->passes.count; known *= 2) {
    size_t more = mq_min_size(known, system->passes.count - known);
    MQ_TRY(product(task, system, inflow, system->passes.work, renewal, known + more - 1));
    MQ_TRY(product(task, system, renewal + known, inflow + known - 1, renewal, more));
  }
  return MQ_OK;
}

/* The chance that a pass ends one or other of two messages. */
static long double either_ends(const mq_pass_tail *a, const mq_pass_tail *b) {
  return a->ends + b->ends - a->ends * b->ends;
}

/* Sums the work from each pass on, discounted by the tail's series. Returns the sum from pass 0,
 * and adds the sums, weighted by the waits x in reverse, to *weighted. */
static long double discount_work(const mq_passes *passes, const mq_pass_tail *tail, const double *x,
                                 long double *weighted) {
  long double sum = 0;
  for (size_t i = 0; i < passes->tail_count; i++) {
    sum += passes->tails[i].work / either_ends(tail, &passes->tails[i]);
  }
  for (size_t j = 0; j < passes->count; j++) {
    sum += passes->work[passes->count - 1 - j] - tail->ends * sum;
    *weighted += sum * x[j];
  }
  return sum;
}

/* Adds one series' share of the second sum to the waits, and returns its share of the first row
 * after the table. */
static double add_series(const mq_passes *passes, size_t index, const double *x, double *out) {
  const mq_pass_tail *tail = &passes->tails[index];
  long double sum = x[passes->count + index] / tail->ends;
  for (size_t i = 0; i < passes->count; i++) {
    out[i] += (double)(tail->work * sum);
    sum += x[passes->count - 1 - i] - tail->ends * sum;
  }
  return (double)(tail->work * sum);
}

static double mean_inflow(const equations *system, const mq_pass_tail *tail, const double *x) {
  const mq_passes *passes = &system->passes;
  long double total = 0;
  discount_work(passes, tail, x, &total);
  for (size_t i = 0; i < passes->tail_count; i++) {
    total += system->transforms[i] / either_ends(tail, &passes->tails[i]);
  }
  return (double)(tail->ends * total);
}

/* Every term that `undo_convolution` does not account for. */
static mq_status couple(mq_task *task, const equations *system, const double *x, double *out) {
  const mq_passes *passes = &system->passes;
  double steps = 10 * (double)system->size;
  MQ_TRY(product(task, system, system->spare, system->reversed, x, passes->count));
  for (size_t i = 0; i < passes->count; i++) out[i] = system->spare[passes->count - 1 - i];
  for (size_t i = 0; i < passes->tail_count; i++) {
    system->transforms[i] = add_series(passes, i, x, out);
    MQ_TRY(mq_work(task, steps));
  }
  for (size_t i = 0; i < passes->tail_count; i++) {
    out[passes->count + i] = mean_inflow(system, &passes->tails[i], x);
    MQ_TRY(mq_work(task, steps));
  }
  return MQ_OK;
}

static mq_status undo_convolution(mq_task *task, const equations *system, double *x) {
  size_t count = system->passes.count;
  for (size_t i = count; i < system->size; i++) x[i] /= 1 - system->feedback[i - count];
  return product(task, system, x, system->renewal, x, count);
}

static mq_status apply_preconditioned(mq_task *task, const void *context, const double *x,
                                      double *out) {
  const equations *system = context;
  MQ_TRY(couple(task, system, x, out));
  MQ_TRY(undo_convolution(task, system, out));
  for (size_t i = 0; i < system->size; i++) out[i] = x[i] - out[i];
  return MQ_OK;
}

/* Both sums of the equations, less `own` times x. */
static mq_status both_sums(mq_task *task, const equations *system, const double *x, double own,
                           double *out) {
  size_t count = system->passes.count;
  MQ_TRY(couple(task, system, x, out));
  MQ_TRY(product(task, system, system->spare, system->passes.work, x, count));
  mq_axpy(out + 1, 1, system->spare, count - 1);
  for (size_t i = count; i < system->size; i++) out[i] += system->feedback[i - count] * x[i];
  mq_axpy(out, -own, x, system->size);
  return MQ_OK;
}

static mq_status set_up(mq_task *task, const mq_passes *passes, equations *system) {
  size_t count = passes->count, room = mq_fft_length(2 * count) + 2;
  *system = (equations){.passes = *passes, .size = count + passes->tail_count};
  system->left = mq_vector(task, room);
  system->right = mq_vector(task, room);
  system->reversed = mq_vector(task, 3 * count + 2 * passes->tail_count);
  if (!system->left || !system->right || !system->reversed) return mq_failure(task);
  system->renewal = system->reversed + count;
  system->spare = system->renewal + count;
  system->feedback = system->spare + count;
  system->transforms = system->feedback + passes->tail_count;
  for (size_t i = 0; i < count; i++) system->reversed[i] = passes->work[count - 1 - i];
  for (size_t i = 0; i < passes->tail_count; i++) {
    const mq_pass_tail *tail = &passes->tails[i];
    long double unused = 0, sum = discount_work(passes, tail, system->spare, &unused);
    system->feedback[i] = (double)((1 - tail->ends) * sum);
    MQ_TRY(mq_work(task, 10 * (double)system->size));
  }
  return renew(task, system);
}

/* The size of the correction stands for the error. */
static void correct(mq_rounds *rounds, const double *correction, size_t size) {
  const double negligible = 1e-280;
  double changes = 0;
  rounds->error = 0;
  for (size_t i = 0; i < size; i++) {
    rounds->waits[i] += correction[i];
    double relative = fabs(correction[i]) / (fabs(rounds->waits[i]) + negligible);
    if (relative > rounds->error || isnan(relative)) rounds->error = relative;
    changes += fabs(correction[i]);
  }
  rounds->total_error = changes / (fabs(mq_sum(rounds->waits, size)) + negligible);
}

static mq_status refine(mq_task *task, const equations *system, const double *constants,
                        mq_rounds *rounds) {
  mq_operator matrix = {system->size, apply_preconditioned, system};
  double *correction = mq_vector(task, system->size), previous = INFINITY;
  if (!correction) return mq_failure(task);
  for (int round = 0; round < MAX_REFINEMENTS; round++) {
    MQ_TRY(both_sums(task, system, rounds->waits, 1, correction));
    mq_axpy(correction, 1, constants, system->size);
    MQ_TRY(undo_convolution(task, system, correction));
    MQ_TRY(mq_gmres(task, matrix, correction, 1e-12));
    correct(rounds, correction, system->size);
    if (rounds->error < 1e-11 || (round > 1 && rounds->error > previous / 4)) break;
    previous = rounds->error;
  }
  return MQ_OK;
}

/* B is both sums applied to the times of full packets, and `extra` times those times. */
static double *constant_terms(mq_task *task, const equations *system, mq_packets packets,
                              double extra) {
  double *constants = mq_vector(task, 2 * system->size);
  if (!constants) return NULL;
  double *full = constants + system->size;
  for (size_t i = 0; i < system->size; i++) {
    full[i] = mq_packet_of(packets, i)->size + mq_packet_of(packets, i)->overhead;
  }
  return both_sums(task, system, full, -extra, constants) == MQ_OK ? constants : NULL;
}

/* The sum over passes from 1 on of a moment, each times exp(-decay) more than the one before. */
static long double later_passes(const mq_passes *passes, bool squares, long double decay) {
  const double *moments = squares ? passes->square : passes->work;
  mq_pass_tail fading = {.ends = -expm1l(-decay)};
  long double sum = 0;
  for (const mq_pass_tail *tail = passes->tails; tail < passes->tails + passes->tail_count;
       tail++) {
    sum += (squares ? tail->square : tail->work) / either_ends(tail, &fading);
  }
  for (size_t pass = passes->count; pass-- > 1;) sum += moments[pass] - fading.ends * sum;
  return sum;
}

/* The mean of what is left of the packet that an arrival finds on the trunk. */
static double packet_residue(const mq_passes *passes) {
  return (double)((passes->square[0] + later_passes(passes, true, 0)) / 2);
}

mq_status mq_rounds_plain(mq_task *task, const mq_trunk *trunk, const mq_passes *passes,
                          mq_rounds *rounds) {
  equations system;
  MQ_TRY(set_up(task, passes, &system));
  double *constants = constant_terms(task, &system, trunk->packets, 0);
  rounds->waits = mq_vector(task, system.size);
  if (!constants || !rounds->waits) return mq_failure(task);
  constants[0] = packet_residue(passes);
  return refine(task, &system, constants, rounds);
}

/* Past saturation each round lasts exp(decay) times the one before, so pass i is served at
 * exp(-i decay) of the rate at which it is offered. The trunk is always busy, which fixes decay. */
static double overloaded_residue(mq_task *task, const mq_trunk *trunk, const mq_passes *passes) {
  long double low = 1e-40L, high = 1e4L, spare = 1 - trunk->first_load;
  for (int step = 0; step < 60 && mq_work(task, 10 * (double)passes->count) == MQ_OK; step++) {
    long double middle = sqrtl(low * high);
    *(expl(-middle) * later_passes(passes, false, middle) > spare ? &low : &high) = middle;
  }
  long double ratio = later_passes(passes, true, low) / later_passes(passes, false, low);
  return (double)((passes->square[0] + spare * ratio) / 2);
}

double mq_priority_wait(mq_task *task, const mq_trunk *trunk, const mq_passes *passes) {
  double residue =
      trunk->load > 1 ? overloaded_residue(task, trunk, passes) : packet_residue(passes);
  return residue / (1 - trunk->first_load);
}

/* The priority list stretches all other work by 1 / (1 - its load). The round robin is then a plain
 * one that starts at pass 1, and whose first wait includes that in the priority list. */
mq_status mq_rounds_with_priority(mq_task *task, const mq_trunk *trunk, mq_passes *passes,
                                  mq_rounds *rounds) {
  double first = mq_priority_wait(task, trunk, passes);
  double stretch = 1 / (1 - trunk->first_load);
  mq_passes later = {passes->work + 1, NULL, passes->count - 1, passes->tails, passes->tail_count};
  mq_scale(later.work, stretch, later.count);
  for (size_t i = 0; i < later.tail_count; i++) later.tails[i].work *= stretch;
  equations system;
  MQ_TRY(set_up(task, &later, &system));
  double *constants = constant_terms(task, &system, trunk->packets, passes->work[0] * stretch);
  double *waits = mq_vector(task, system.size + 1);
  if (!constants || !waits) return mq_failure(task);
  constants[0] += first * stretch;
  rounds->waits = waits + 1;
  MQ_TRY(refine(task, &system, constants, rounds));
  waits[0] = first;
  waits[1] -= first;
  rounds->waits = waits;
  return MQ_OK;
}
