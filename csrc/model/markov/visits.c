#include "model/markov/visits.h"

#include "numeric/kernels.h"

static const double FOR_EVER = 1e100;

bool mq_expected_visits(double *moves, double *leaving, size_t states) {
  for (size_t k = 0; k < states; k++) {
    double *pivot = moves + k * states;
    double outflow = leaving[k] + mq_sum(pivot + k + 1, states - k - 1);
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
  return mq_sum(moves, states * states) < FOR_EVER;
}
