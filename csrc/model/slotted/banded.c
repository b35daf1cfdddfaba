/* State reduction (Grassmann, Taksar and Heyman) from the top state down, in panels so that most of
 * the states x down x up operations are matrix products. Each pivot is a sum of outflows, never a
 * difference; it is kept on the diagonal, which the method does not read. */
#include "model/slotted/banded.h"

enum { WIDEST_PANEL = 32 };
static const double HUGE_RATIO = 1e100;

mq_banded mq_banded_shape(size_t states, size_t down, size_t up) {
  size_t panel = mq_min_size(WIDEST_PANEL, mq_min_size(down, up) / 4 + 1);
  return (mq_banded){states, down, up, panel, {NULL, mq_min_size(states, down + up + 2 * panel)}};
}

double mq_banded_entries(const mq_banded *chain) {
  return (double)chain->states * ((double)chain->p.stride + 1);
}

mq_status mq_banded_allocate(mq_task *task, mq_banded *chain) {
  chain->p.at = mq_vector(task, (size_t)mq_banded_entries(chain));
  return chain->p.at ? MQ_OK : mq_failure(task);
}

static double *entry(const mq_banded *chain, size_t row, size_t column) {
  return chain->p.at + row * chain->p.stride + column;
}

static mq_matrix block(const mq_banded *chain, size_t row, size_t column) {
  return (mq_matrix){entry(chain, row, column), chain->p.stride};
}

static size_t below(size_t state, size_t by) { return state > by ? state - by : 0; }

mq_band mq_banded_row(const mq_banded *chain, size_t state) {
  size_t first = below(state, chain->down), end = mq_min_size(state + chain->up + 1, chain->states);
  return (mq_band){(int64_t)first, end - first, entry(chain, state, first), NULL};
}

/* Eliminates a state from the rows of its panel, which starts at `low`, if it has a way down. */
static bool eliminate(const mq_banded *chain, size_t state, size_t low) {
  size_t first = below(state, chain->down), count = state - first;
  double *exits = entry(chain, state, first), outflow = mq_sum(exits, count);
  if (outflow < 1e-305) return false;
  mq_scale(exits, 1 / outflow, count);
  *entry(chain, state, state) = outflow;
  for (size_t row = low; row < state; row++) {
    mq_axpy(entry(chain, row, first), *entry(chain, row, state), exits, count);
  }
  return true;
}

/* Reroutes the flow of lower states into the eliminated panel from `low` up to `high`. */
static void reroute(const mq_banded *chain, size_t low, size_t high) {
  size_t top = below(low, chain->up), left = below(low, chain->down);
  for (size_t state = high - 1; state > low; state--) {
    const double *exits = entry(chain, state, 0);
    for (size_t row = top; row < low; row++) {
      double *flow = entry(chain, row, 0), share = flow[state];
      for (size_t column = low; column < state; column++) flow[column] += share * exits[column];
    }
  }
  if (high - low > 2) {
    mq_gemm(block(chain, top, left), block(chain, top, low), block(chain, low, left), low - top,
            low - left, high - low);
    return;
  }
  for (size_t state = low; state < high; state++) {
    const double *exits = entry(chain, state, 0);
    for (size_t row = top; row < low; row++) {
      double *flow = entry(chain, row, 0), share = flow[state];
      for (size_t column = left; column < low; column++) flow[column] += share * exits[column];
    }
  }
}

/* The root is the first state found with no way down: the lowest of the closed class. */
static mq_status reduce(mq_task *task, const mq_banded *chain, size_t *root) {
  for (size_t high = chain->states;;) {
    size_t low = below(high, chain->panel);
    for (size_t state = high; state-- > low;) {
      *root = state;
      if (!eliminate(chain, state, low)) return MQ_OK;
    }
    reroute(chain, low, high);
    MQ_TRY(mq_work(task, (double)((chain->down + 8) * (chain->up + 8) * chain->panel) / 4));
    high = low;
  }
}

mq_status mq_banded_stationary(mq_task *task, const mq_banded *chain, double *law) {
  size_t root = 0;
  MQ_TRY(reduce(task, chain, &root));
  for (size_t state = root, first = root; state < chain->states; state++) {
    size_t reached = mq_min_size(chain->up, chain->states - 1 - state);
    double outflow = *entry(chain, state, state);
    if (state > root && law[state] > outflow * HUGE_RATIO) {
      mq_scale(law + first, outflow / law[state], state + reached + 1 - first);
      while (first < state && law[first] == 0) first++; /* underflowed, so not scaled again */
      law[state] = 1;
    } else {
      law[state] = state == root ? 1 : law[state] / outflow;
    }
    mq_axpy(law + state + 1, law[state], entry(chain, state, state + 1), reached);
  }
  mq_scale(law, 1 / mq_sum(law, chain->states), chain->states);
  return MQ_OK;
}
