/* The vector loops that the solvers spend their time in, dispatched on the processor at run time.
 * None needs aligned arguments, and none calls the BLAS, which may misjudge the processor. */
#ifndef MQ_KERNELS_H
#define MQ_KERNELS_H

#include <stddef.h>
#include <stdint.h>

/* Put before a static function whose plain loops the compiler should vectorise for each level. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) &&                            \
    !defined(__SANITIZE_THREAD__) && __GNUC__ >= 12
#define MQ_VECTORISED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define MQ_VECTORISED
#endif

/* A row-major block of a matrix. */
typedef struct {
  double *at;
  size_t stride;
} mq_matrix;

static inline size_t mq_min_size(size_t a, size_t b) { return a < b ? a : b; }
static inline size_t mq_max_size(size_t a, size_t b) { return a > b ? a : b; }
static inline int64_t mq_least(int64_t a, int64_t b) { return a < b ? a : b; }
static inline int64_t mq_most(int64_t a, int64_t b) { return a > b ? a : b; }

static inline uint64_t mq_gcd(uint64_t a, uint64_t b) {
  while (b != 0) {
    uint64_t rest = a % b;
    a = b;
    b = rest;
  }
  return a;
}

double mq_sum(const double *x, size_t count);
double mq_dot(const double *x, const double *y, size_t count);

/* x *= factor */
void mq_scale(double *x, double factor, size_t count);

/* y += factor * x */
void mq_axpy(double *y, double factor, const double *x, size_t count);

/* (x, y) = (m[0] x + m[1] y, m[2] x + m[3] y): one stage of a lattice filter. */
void mq_mix(double *x, double *y, const double m[4], size_t count);

/* For each of MQ_LATTICE_STAGES mixes in turn: moves y one place towards its start, then mixes. The
 * diagonals are positive, and both arrays go on with MQ_LATTICE_PADDING zeros. */
enum { MQ_LATTICE_STAGES = 8, MQ_LATTICE_PADDING = 32 };
void mq_lattice(double *x, double *y, const double *mixes, size_t count);

/* out[i] += sum over j < width of taps[j] * x[i + j], for i < count. */
void mq_correlate(double *out, size_t count, const double *x, const double *taps, size_t width);

/* out[i] += sum over j < width of taps[j] * x[i - j], for i < count: x is read from 1 - width. */
void mq_filter(double *out, size_t count, const double *x, const double *taps, size_t width);

/* c += a b, where c is rows x columns and a is rows x inner. */
void mq_gemm(mq_matrix c, mq_matrix a, mq_matrix b, size_t rows, size_t columns, size_t inner);

#endif
