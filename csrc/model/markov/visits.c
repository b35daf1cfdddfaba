#include "model/markov/visits.h"

#include <lapacke.h>

#include "numeric/kernels.h"
#include "numeric/pool.h"

/* From this size on the matrix outgrows the cache, and LAPACK's blocks pay. */
enum { BLOCKED_FROM = 256, BLOCK = MQ_VISITS_SPACE - 2 };

static const double FOR_EVER = 1e100;
static const size_t BLAS_BUFFERS = (size_t)300 << 20; /* OpenBLAS retries for ever to map them */

static double outflow_of(const double *moves, const double *leaving, size_t states, size_t k) {
  return leaving[k] + mq_sum(moves + k * states + k + 1, states - k - 1);
}

/* Gauss-Jordan elimination in place. */
static bool invert_directly(double *moves, double *leaving, size_t states) {
  for (size_t k = 0; k < states; k++) {
    double *pivot = moves + k * states, outflow = outflow_of(moves, leaving, states, k);
    if (!(outflow * FOR_EVER > 1)) return false;
    pivot[k] = 1;
    mq_scale(pivot, 1 / outflow, states);
    leaving[k] /= outflow;
    for (size_t i = 0; i < states; i++) {
      double *row = moves + i * states, share = row[k];
      if (i == k || share == 0) continue;
      row[k] = 0;
      mq_axpy(row, share, pivot, states);
      leaving[i] += share * leaving[k];
    }
  }
  return true;
}

/* Leaves the factors of I - moves, the upper one with a unit diagonal. */
static bool factorise(double *moves, double *leaving, size_t states) {
  for (size_t k = 0; k < states; k++) {
    double *pivot = moves + k * states, outflow = outflow_of(moves, leaving, states, k);
    if (!(outflow * FOR_EVER > 1)) return false;
    mq_scale(pivot + k + 1, 1 / outflow, states - k - 1);
    for (size_t i = k + 1; i < states; i++) {
      double *row = moves + i * states;
      if (row[k] == 0) continue;
      mq_axpy(row + k + 1, row[k], pivot + k + 1, states - k - 1);
      leaving[i] += row[k] * (leaving[k] / outflow);
    }
    mq_scale(pivot, -1, states);
    pivot[k] = outflow;
  }
  return true;
}

/* Read by columns, those are the usual factors of the transpose. No entry off their diagonals is
 * positive, so all the terms of each sum in LAPACK's inversion have one sign. */
static bool invert_factors(double *factors, double *space, size_t states) {
  lapack_int size = (lapack_int)states, *order = (lapack_int *)(space + BLOCK * states);
  for (lapack_int k = 0; k < size; k++) order[k] = k + 1;
  return LAPACKE_dgetri_work(LAPACK_COL_MAJOR, size, factors, size, order, space, BLOCK * size) ==
         0;
}

bool mq_expected_visits(double *moves, double *leaving, size_t states) {
  bool blocked = states >= BLOCKED_FROM && mq_system_has_room(BLAS_BUFFERS);
  bool ends =
      blocked ? factorise(moves, leaving, states) && invert_factors(moves, leaving + states, states)
              : invert_directly(moves, leaving, states);
  return ends && mq_sum(moves, states * states) < FOR_EVER;
}
