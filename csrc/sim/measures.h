/* Estimates from the runs of a simulation, in byte times. Those of a class need some messages. */
#ifndef MQ_MEASURES_H
#define MQ_MEASURES_H

#include "sim/simulation.h"

double mq_finished_messages(const mq_simulation *simulation, size_t class);

/* The number of runs in which the class finished a message. */
size_t mq_runs_with_messages(const mq_simulation *simulation, size_t class);

void mq_pool_histograms(const mq_simulation *simulation, size_t class, mq_histogram *pooled);

mq_estimate mq_estimate_mean_delay(const mq_simulation *simulation, size_t class, bool controlled);

/* `pooled` is room for a histogram. */
mq_estimate mq_estimate_delay_quantile(const mq_simulation *simulation, size_t class, double p,
                                       mq_histogram *pooled);

mq_estimate mq_estimate_utilisation(const mq_simulation *simulation);
mq_estimate mq_estimate_frame_overhead(const mq_simulation *simulation);

#endif
