/* The table through which kernels.c reaches each build of simd.c. */
#ifndef MQ_SIMD_H
#define MQ_SIMD_H

#include "numeric/kernels.h"

typedef struct {
  double (*sum)(const double *x, size_t count);
  double (*dot)(const double *x, const double *y, size_t count);
  void (*scale)(double *x, double factor, size_t count);
  void (*axpy)(double *y, double factor, const double *x, size_t count);
  void (*mix)(double *x, double *y, const double m[4], size_t count);
  void (*lattice)(double *x, double *y, const double *mixes, size_t count);
  void (*correlate)(double *out, size_t count, const double *x, const double *taps, ptrdiff_t step,
                    size_t width);
  void (*gemm)(mq_matrix c, mq_matrix a, mq_matrix b, size_t rows, size_t columns, size_t inner);
} mq_simd;

extern const mq_simd mq_simd_baseline, mq_simd_avx2, mq_simd_avx512;

#endif
