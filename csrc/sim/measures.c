#include "sim/measures.h"

#include <math.h>

typedef enum { MEAN_DELAY, UTILISATION, FRAME_OVERHEAD } measure;

double mq_finished_messages(const mq_simulation *simulation, size_t class) {
  double count = 0;
  for (size_t i = 0; i < simulation->run_count; i++) {
    count += simulation->runs[i].tallies[class].finished.count;
  }
  return count;
}

size_t mq_runs_with_messages(const mq_simulation *simulation, size_t class) {
  size_t count = 0;
  for (size_t i = 0; i < simulation->run_count; i++) {
    count += simulation->runs[i].tallies[class].finished.count > 0;
  }
  return count;
}

void mq_pool_histograms(const mq_simulation *simulation, size_t class, mq_histogram *pooled) {
  memset(pooled, 0, sizeof *pooled);
  for (size_t i = 0; i < simulation->run_count; i++) {
    const uint64_t *counts = simulation->runs[i].tallies[class].histogram.counts;
    for (size_t slot = 0; slot < MQ_SLOTS; slot++) pooled->counts[slot] += counts[slot];
  }
}

static mq_ratio_term term_of(const mq_run *run, measure kind, size_t class) {
  const mq_tally *tally = &run->tallies[class];
  if (kind == UTILISATION) return (mq_ratio_term){run->busy, run->elapsed, {0}};
  if (kind == FRAME_OVERHEAD) return (mq_ratio_term){run->framing, run->busy, {0}};
  mq_ratio_term term = {tally->finished.total, tally->finished.count, {0}};
  memcpy(term.controls, run->controls, sizeof term.controls);
  return term;
}

static mq_estimate ratio_of(const mq_simulation *simulation, measure kind, size_t class,
                            size_t controls) {
  mq_ratio_term terms[MQ_MAX_RUNS];
  for (size_t i = 0; i < simulation->run_count; i++) {
    terms[i] = term_of(&simulation->runs[i], kind, class);
  }
  return mq_estimate_ratio(terms, simulation->run_count, controls);
}

mq_estimate mq_estimate_mean_delay(const mq_simulation *simulation, size_t class, bool controlled) {
  mq_estimate mean = ratio_of(simulation, MEAN_DELAY, class, controlled ? MQ_CONTROLS : 0);
  bool overcorrected = mean.value < 0; /* by a regression on very few messages */
  return overcorrected ? ratio_of(simulation, MEAN_DELAY, class, 0) : mean;
}

mq_estimate mq_estimate_utilisation(const mq_simulation *simulation) {
  return ratio_of(simulation, UTILISATION, 0, 0);
}

mq_estimate mq_estimate_frame_overhead(const mq_simulation *simulation) {
  return ratio_of(simulation, FRAME_OVERHEAD, 0, 0);
}

/* Sectioning: the quantile of all messages, whose bias is less than that of any one run's, with the
 * scatter of the runs' quantiles about it. */
mq_estimate mq_estimate_delay_quantile(const mq_simulation *simulation, size_t class, double p,
                                       mq_histogram *pooled) {
  mq_pool_histograms(simulation, class, pooled);
  double value = mq_histogram_quantile(pooled, mq_finished_messages(simulation, class), p);
  double squares = 0;
  for (size_t i = 0; i < simulation->run_count; i++) {
    const mq_tally *tally = &simulation->runs[i].tallies[class];
    if (tally->finished.count == 0) continue;
    squares += pow(mq_histogram_quantile(&tally->histogram, tally->finished.count, p) - value, 2);
  }
  size_t runs = mq_runs_with_messages(simulation, class);
  return (mq_estimate){value, sqrt(squares / (double)(runs * (runs - 1))), runs - 1};
}
