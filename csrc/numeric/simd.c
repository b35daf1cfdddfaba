/* The kernels, written once over a vector type. The Makefile compiles this file for each
 * instruction set, and names the resulting table with MQ_SIMD_TABLE. */
#include "numeric/simd.h"

#include <string.h>

#ifndef MQ_SIMD_TABLE
#define MQ_SIMD_TABLE mq_simd_baseline
#endif

/* The tiles are as large as the register file allows. */
#if defined(__AVX512F__)
#include <immintrin.h>
enum { LANES = 8, TILE_VECTORS = 4 };
#elif defined(__AVX2__)
enum { LANES = 4, TILE_VECTORS = 2 };
#define NEXT_LANES 1, 2, 3, 4
#else
enum { LANES = 2, TILE_VECTORS = 2 };
#define NEXT_LANES 1, 2
#endif
enum { TILE_ROWS = 6, TILE_COLUMNS = TILE_VECTORS * LANES, PANEL_DEPTH = 128 };
enum { STRIP = 8, TAP_GROUP = 4, CHAINS = 4 };

typedef double vector __attribute__((vector_size(LANES * sizeof(double))));

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 16")

INLINE vector load(const double *from) {
  vector value;
  memcpy(&value, from, sizeof value);
  return value;
}

INLINE void store(double *to, vector value) { memcpy(to, &value, sizeof value); }

INLINE double across(vector value) {
  double total = 0;
  UNROLLED for (size_t i = 0; i < LANES; i++) total += value[i];
  return total;
}

/* The dot product, or the plain sum where y is NULL. */
INLINE double reduce(const double *x, const double *y, size_t count) {
  vector chain[CHAINS] = {{0}};
  size_t i = 0;
  for (; i + (size_t)CHAINS * LANES <= count; i += (size_t)CHAINS * LANES) {
    UNROLLED for (size_t c = 0; c < CHAINS; c++) {
      size_t at = i + c * LANES;
      chain[c] += y ? load(x + at) * load(y + at) : load(x + at);
    }
  }
  for (; i + LANES <= count; i += LANES) chain[0] += y ? load(x + i) * load(y + i) : load(x + i);
  double rest = 0;
  for (; i < count; i++) rest += y ? x[i] * y[i] : x[i];
  return across((chain[0] + chain[1]) + (chain[2] + chain[3])) + rest;
}

static double sum(const double *x, size_t count) { return reduce(x, NULL, count); }

static double dot(const double *x, const double *y, size_t count) {
  return y ? reduce(x, y, count) : 0;
}

static void scale(double *x, double factor, size_t count) {
  size_t i = 0;
  for (; i + LANES <= count; i += LANES) store(x + i, factor * load(x + i));
  for (; i < count; i++) x[i] *= factor;
}

static void axpy(double *y, double factor, const double *x, size_t count) {
  size_t i = 0;
  for (; i + LANES <= count; i += LANES) store(y + i, load(y + i) + factor * load(x + i));
  for (; i < count; i++) y[i] += factor * x[i];
}

static void mix(double *x, double *y, const double m[4], size_t count) {
  double xx = m[0], xy = m[1], yx = m[2], yy = m[3];
  size_t i = 0;
  for (; i + LANES <= count; i += LANES) {
    vector u = load(x + i), v = load(y + i);
    store(x + i, xx * u + xy * v);
    store(y + i, yx * u + yy * v);
  }
  for (; i < count; i++) {
    double u = x[i], v = y[i];
    x[i] = xx * u + xy * v;
    y[i] = yx * u + yy * v;
  }
}

/* The vector that starts one entry into `low`, which `high` follows. */
INLINE vector slid(vector low, vector high) {
#if defined(__AVX512F__)
  return (vector)_mm512_alignr_epi64((__m512i)high, (__m512i)low, 1);
#elif defined(__clang__)
  return __builtin_shufflevector(low, high, NEXT_LANES);
#else
  typedef int64_t lanes __attribute__((vector_size(sizeof(vector))));
  return __builtin_shuffle(low, high, (lanes){NEXT_LANES});
#endif
}

/* All the stages run in registers. Their diagonals are put off to the end, which halves the work.
 */
static void lattice(double *x, double *y, const double *mixes, size_t count) {
  double x_scale = 1, y_scale = 1, to_x[MQ_LATTICE_STAGES], to_y[MQ_LATTICE_STAGES];
  for (size_t s = 0; s < MQ_LATTICE_STAGES; s++, mixes += 4) {
    to_x[s] = mixes[1] / mixes[0] * (y_scale / x_scale);
    to_y[s] = mixes[2] / mixes[3] * (x_scale / y_scale);
    x_scale *= mixes[0];
    y_scale *= mixes[3];
  }
  vector above[MQ_LATTICE_STAGES] = {{0}}, u[TILE_VECTORS], v[TILE_VECTORS];
  for (size_t tile = (count + TILE_COLUMNS - 1) / TILE_COLUMNS; tile-- > 0;) {
    double *xs = x + tile * TILE_COLUMNS, *ys = y + tile * TILE_COLUMNS;
    UNROLLED for (size_t i = 0; i < TILE_VECTORS; i++) {
      u[i] = load(xs + i * LANES);
      v[i] = load(ys + i * LANES);
    }
    UNROLLED for (size_t s = 0; s < MQ_LATTICE_STAGES; s++) {
      UNROLLED for (size_t i = 1; i <= TILE_VECTORS; i++) {
        size_t at = TILE_VECTORS - i;
        vector moved = slid(v[at], above[s]);
        above[s] = v[at];
        v[at] = moved + to_y[s] * u[at];
        u[at] += to_x[s] * moved;
      }
    }
    UNROLLED for (size_t i = 0; i < TILE_VECTORS; i++) {
      store(xs + i * LANES, x_scale * u[i]);
      store(ys + i * LANES, y_scale * v[i]);
    }
  }
}

/* Taps that lie a whole vector apart share their loads of x, which are the bottleneck. */
INLINE void correlate_strip(double *out, size_t vectors, const double *x, const double *taps,
                            ptrdiff_t step, size_t width) {
  vector total[STRIP] = {{0}};
  size_t j = 0;
  for (; j + (size_t)TAP_GROUP * LANES <= width; j += (size_t)TAP_GROUP * LANES) {
    for (size_t lane = j; lane < j + LANES; lane++) {
      UNROLLED for (size_t v = 0; v < vectors + TAP_GROUP - 1; v++) {
        vector shared = load(x + lane + v * LANES);
        UNROLLED for (size_t t = 0; t < TAP_GROUP; t++) {
          if (v < t || v - t >= vectors) continue;
          total[v - t] += taps[(ptrdiff_t)(lane + t * LANES) * step] * shared;
        }
      }
    }
  }
  for (; j < width; j++) {
    double tap = taps[(ptrdiff_t)j * step];
    UNROLLED for (size_t v = 0; v < vectors; v++) total[v] += tap * load(x + j + v * LANES);
  }
  UNROLLED for (size_t v = 0; v < vectors; v++) {
    store(out + v * LANES, load(out + v * LANES) + total[v]);
  }
}

static void correlate(double *out, size_t count, const double *x, const double *taps,
                      ptrdiff_t step, size_t width) {
  size_t i = 0;
  for (; i + (size_t)STRIP * LANES <= count; i += (size_t)STRIP * LANES) {
    correlate_strip(out + i, STRIP, x + i, taps, step, width);
  }
  for (; i + (size_t)2 * LANES <= count; i += (size_t)2 * LANES) {
    correlate_strip(out + i, 2, x + i, taps, step, width);
  }
  for (; i + LANES <= count; i += LANES) correlate_strip(out + i, 1, x + i, taps, step, width);
  if (i < count && count >= LANES) {
    double last[LANES] = {0};
    correlate_strip(last, 1, x + count - LANES, taps, step, width);
    for (; i < count; i++) out[i] += last[i + LANES - count];
  }
  for (; i < count; i++) {
    double total = 0;
    for (size_t j = 0; j < width; j++) total += taps[(ptrdiff_t)j * step] * x[i + j];
    out[i] += total;
  }
}

INLINE void gemm_tile(mq_matrix c, mq_matrix a, const vector *panel, size_t rows, size_t columns,
                      size_t depth) {
  vector total[TILE_ROWS][TILE_VECTORS] = {{{0}}};
  for (size_t k = 0; k < depth; k++) {
    UNROLLED for (size_t r = 0; r < rows; r++) {
      double factor = a.at[r * a.stride + k];
      UNROLLED for (size_t v = 0; v < TILE_VECTORS; v++) {
        total[r][v] += factor * panel[k * TILE_VECTORS + v];
      }
    }
  }
  UNROLLED for (size_t r = 0; r < rows; r++) {
    double *row = c.at + r * c.stride, edge[TILE_COLUMNS];
    UNROLLED for (size_t v = 0; v < TILE_VECTORS; v++) {
      if (columns == TILE_COLUMNS) {
        store(row + v * LANES, load(row + v * LANES) + total[r][v]);
      } else {
        store(edge + v * LANES, total[r][v]);
      }
    }
    if (columns != TILE_COLUMNS) axpy(row, 1, edge, columns);
  }
}

static mq_matrix offset(mq_matrix m, size_t row, size_t column) {
  return (mq_matrix){m.at + row * m.stride + column, m.stride};
}

static void gemm_panel(mq_matrix c, mq_matrix a, mq_matrix b, size_t rows, size_t columns,
                       size_t depth) {
  vector panel[PANEL_DEPTH * TILE_VECTORS];
  if (columns < TILE_COLUMNS) memset(panel, 0, depth * TILE_COLUMNS * sizeof(double));
  for (size_t k = 0; k < depth; k++) {
    if (columns == TILE_COLUMNS) {
      memcpy(&panel[k * TILE_VECTORS], b.at + k * b.stride, TILE_COLUMNS * sizeof(double));
    } else {
      memcpy(&panel[k * TILE_VECTORS], b.at + k * b.stride, columns * sizeof(double));
    }
  }
  size_t r = 0;
  for (; r + TILE_ROWS <= rows; r += TILE_ROWS) {
    gemm_tile(offset(c, r, 0), offset(a, r, 0), panel, TILE_ROWS, columns, depth);
  }
  for (; r + 2 <= rows; r += 2) {
    gemm_tile(offset(c, r, 0), offset(a, r, 0), panel, 2, columns, depth);
  }
  if (r < rows) gemm_tile(offset(c, r, 0), offset(a, r, 0), panel, 1, columns, depth);
}

static void gemm(mq_matrix c, mq_matrix a, mq_matrix b, size_t rows, size_t columns, size_t inner) {
  enum { BLOCK_ROWS = 64 * TILE_ROWS }; /* keeps a's block in the second-level cache */
  for (size_t k = 0; k < inner; k += PANEL_DEPTH) {
    for (size_t r = 0; r < rows; r += BLOCK_ROWS) {
      for (size_t j = 0; j < columns; j += TILE_COLUMNS) {
        gemm_panel(offset(c, r, j), offset(a, r, k), offset(b, k, j),
                   mq_min_size(BLOCK_ROWS, rows - r), mq_min_size(TILE_COLUMNS, columns - j),
                   mq_min_size(PANEL_DEPTH, inner - k));
      }
    }
  }
}

const mq_simd MQ_SIMD_TABLE = {sum, dot, scale, axpy, mix, lattice, correlate, gemm};
