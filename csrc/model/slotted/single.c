#include "model/slotted/single.h"

#include <math.h>

#include "dist/table.h"
#include "model/batch/batch.h"

double mq_single_cost(const mq_steps *steps) {
  const double most = 2e11, level = 500;
  mq_step step = steps->at[0];
  if (steps->count > 1 || steps->buffer > MQ_MAX_BUFFER || step.served > MQ_MAX_SERVERS)
    return INFINITY;
  double width = 3 * (double)mq_band_end(step.arrivals->law) + (double)step.served + level;
  double operations = ((double)steps->buffer + 1) * width;
  return operations <= most ? 2 * operations : INFINITY;
}

mq_status mq_single_stationary(mq_task *task, const mq_steps *steps, mq_band *law) {
  mq_band arrivals = steps->at->arrivals->law;
  mq_table sizes = {
      .name = "arrivals", .first = arrivals.first, .weights = arrivals.at, .count = arrivals.count};
  mq_batch_model model = {mq_law_constant(task, 1), mq_law_table(task, &sizes),
                          (double)steps->buffer, (double)steps->at->served, MQ_PARTIAL};
  mq_batch queue = {0};
  mq_status status =
      model.gap && model.size ? mq_batch_solve(task, &model, &queue) : mq_failure(task);
  if (status == MQ_OK) {
    status = mq_band_of_law(task, queue.at_arrival, steps->buffer, steps->negligible, law);
  }
  mq_batch_release(&queue);
  mq_law_release(model.gap);
  mq_law_release(model.size);
  return status;
}
