/* State reduction (Grassmann, Taksar and Heyman, "Regenerative Analysis and Steady State
 * Distributions for Markov Chains"), recursive so that nearly all the work is matrix products.
 * Each pivot is a sum of outflows, never a difference. A state with no outflow left is the last of
 * a closed class, its root; the classes are mixed by the chance of ending in each. */
#include "numeric/chain.h"

#include <string.h>

typedef struct {
  mq_matrix p;
  size_t states;
  double *outflow; /* of each state when it was eliminated; 0 for a root */
  double *to_roots;
} reduction;

static const double HUGE_RATIO = 1e100;

static mq_matrix block(const reduction *r, size_t row, size_t column) {
  return (mq_matrix){r->p.at + row * r->p.stride + column, r->p.stride};
}

static void normalise_pivot(reduction *r, size_t k) {
  double *rest = block(r, k, k + 1).at;
  size_t count = r->states - k - 1;
  double outflow = mq_sum(rest, count) + r->to_roots[k];
  if (outflow < 1e-305) outflow = 0; /* its reciprocal would overflow */
  r->outflow[k] = outflow;
  mq_scale(rest, outflow > 0 ? 1 / outflow : 0, count);
  r->to_roots[k] = outflow > 0 ? r->to_roots[k] / outflow : 1;
}

/* Adds to each row's flow into a pivot in [low, high) what reaches it through earlier ones. */
static void fold_pivot_columns(const reduction *r, size_t row, size_t rows, size_t low,
                               size_t high) {
  if (high - low > 16) {
    size_t middle = low + (high - low) / 2;
    fold_pivot_columns(r, row, rows, low, middle);
    mq_gemm(block(r, row, middle), block(r, row, low), block(r, low, middle), rows, high - middle,
            middle - low);
    fold_pivot_columns(r, row, rows, middle, high);
    return;
  }
  for (size_t k = low; k + 1 < high; k++) {
    const double *pivot = block(r, k, 0).at;
    for (size_t i = row; i < row + rows; i++) {
      double *flow = block(r, i, 0).at, share = flow[k];
      for (size_t j = k + 1; j < high; j++) flow[j] += share * pivot[j];
    }
  }
}

/* Reroutes the flow of rows [high, end) into the eliminated states [low, high). */
static mq_status reroute(mq_task *task, reduction *r, size_t low, size_t high, size_t end) {
  enum { ROWS = 384 };
  size_t pivots = high - low, columns = r->states - high;
  for (size_t row = high; row < end; row += ROWS) {
    size_t rows = mq_min_size(ROWS, end - row);
    fold_pivot_columns(r, row, rows, low, high);
    mq_gemm(block(r, row, high), block(r, row, low), block(r, low, high), rows, columns, pivots);
    for (size_t i = row; i < row + rows; i++) {
      r->to_roots[i] += mq_dot(block(r, i, low).at, r->to_roots + low, pivots);
    }
    MQ_TRY(mq_work(task, (double)rows * (double)columns * (double)pivots / 4));
  }
  return MQ_OK;
}

static void eliminate_few(reduction *r, size_t low, size_t high) {
  for (size_t k = low; k < high; k++) {
    normalise_pivot(r, k);
    for (size_t i = k + 1; i < high; i++) {
      double share = *block(r, i, k).at;
      if (share == 0) continue;
      mq_axpy(block(r, i, k + 1).at, share, block(r, k, k + 1).at, r->states - k - 1);
      r->to_roots[i] += share * r->to_roots[k];
    }
  }
}

static mq_status eliminate(mq_task *task, reduction *r, size_t low, size_t high) {
  if (high - low <= 12) {
    eliminate_few(r, low, high);
    return MQ_OK;
  }
  size_t middle = low + (high - low) / 2;
  MQ_TRY(eliminate(task, r, low, middle));
  MQ_TRY(reroute(task, r, low, middle, high));
  return eliminate(task, r, middle, high);
}

/* Turns each state's inflow into its visits, from `last` down, up to a common factor. A root other
 * than `last` keeps its inflow and passes nothing on. */
static void substitute(const reduction *r, double *visits, size_t count) {
  for (size_t k = count; k-- > 0;) {
    if (r->outflow[k] == 0 || visits[k] == 0) continue;
    if (visits[k] > r->outflow[k] * HUGE_RATIO) {
      double inflow = visits[k];
      mq_scale(visits, r->outflow[k] / inflow, r->states);
      visits[k] = 1;
    } else {
      visits[k] /= r->outflow[k];
    }
    mq_axpy(visits, visits[k], block(r, k, 0).at, k);
  }
}

/* Leaves at each root the chance of ending in its class, up to a common factor. */
static void weigh_roots(const reduction *r, double *mass) {
  for (size_t k = 0; k + 1 < r->states; k++) {
    mq_axpy(mass + k + 1, mass[k], block(r, k, k + 1).at, r->states - k - 1);
  }
  substitute(r, mass, r->states);
}

static void add_class(const reduction *r, size_t root, double weight, double *visits, double *out) {
  memset(visits, 0, r->states * sizeof(double));
  memcpy(visits, block(r, root, 0).at, root * sizeof(double));
  visits[root] = 1;
  substitute(r, visits, root);
  mq_axpy(out, weight / mq_sum(visits, r->states), visits, r->states);
}

mq_status mq_chain_stationary(mq_task *task, mq_matrix transitions, size_t states,
                              const double *initial, double *stationary) {
  mq_mark mark = mq_pool_mark(&task->scratch);
  double *space = mq_vector(task, 4 * states);
  if (!space) return mq_failure(task);
  reduction r = {transitions, states, space, space + states};
  double *mass = space + 2 * states, *visits = space + 3 * states;
  MQ_TRY(eliminate(task, &r, 0, states));
  mass[0] = 1;
  if (initial) memcpy(mass, initial, states * sizeof(double));
  size_t roots = 0;
  for (size_t k = 0; k < states; k++) roots += r.outflow[k] == 0;
  if (roots > 1) weigh_roots(&r, mass);
  memset(stationary, 0, states * sizeof(double));
  for (size_t k = 0; k < states; k++) {
    if (r.outflow[k] != 0 || (roots > 1 && mass[k] == 0)) continue;
    add_class(&r, k, roots > 1 ? mass[k] : 1, visits, stationary);
    MQ_TRY(mq_work(task, (double)states * (double)k));
  }
  double total = mq_sum(stationary, states);
  if (!(total > 0)) {
    return mq_fail(task, MQ_INACCURATE, "the chain's probabilities span more than a double holds");
  }
  mq_scale(stationary, 1 / total, states);
  mq_pool_rewind(&task->scratch, mark);
  return MQ_OK;
}
