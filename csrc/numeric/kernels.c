#include "numeric/kernels.h"

#include "numeric/simd.h"

/* MQ_SIMD_CAP lets the tests run the narrower kernels on a wide processor. */
#ifndef MQ_SIMD_CAP
#define MQ_SIMD_CAP 512
#endif

static const mq_simd *best(void) {
#if defined(__x86_64__)
  if (MQ_SIMD_CAP >= 512 && __builtin_cpu_supports("avx512f")) return &mq_simd_avx512;
  if (MQ_SIMD_CAP >= 256 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    return &mq_simd_avx2;
  }
#endif
  return &mq_simd_baseline;
}

double mq_sum(const double *x, size_t count) { return best()->sum(x, count); }

double mq_dot(const double *x, const double *y, size_t count) { return best()->dot(x, y, count); }

void mq_scale(double *x, double factor, size_t count) { best()->scale(x, factor, count); }

void mq_axpy(double *y, double factor, const double *x, size_t count) {
  best()->axpy(y, factor, x, count);
}

void mq_mix(double *x, double *y, const double m[4], size_t count) { best()->mix(x, y, m, count); }

void mq_lattice(double *x, double *y, const double *mixes, size_t count) {
  best()->lattice(x, y, mixes, count);
}

void mq_correlate(double *out, size_t count, const double *x, const double *taps, size_t width) {
  best()->correlate(out, count, x, taps, 1, width);
}

void mq_filter(double *out, size_t count, const double *x, const double *taps, size_t width) {
  if (width == 0) return;
  best()->correlate(out, count, x - (width - 1), taps + (width - 1), -1, width);
}

void mq_gemm(mq_matrix c, mq_matrix a, mq_matrix b, size_t rows, size_t columns, size_t inner) {
  best()->gemm(c, a, b, rows, columns, inner);
}
