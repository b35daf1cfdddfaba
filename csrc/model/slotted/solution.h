/* A problem tabulated down to some probability, and its stationary law at one point of the frame.
 */
#ifndef MQ_SOLUTION_H
#define MQ_SOLUTION_H

#include "model/slotted/problem.h"
#include "model/slotted/start.h"

/* The queue after the service of one step, from which a tour can go on. */
typedef struct {
  size_t step;
  double level; /* of a fluid queue that gets the mean arrivals */
  mq_band left;
} mq_checkpoint;

/* Everything here counts in grains: the greatest unit that divides all sizes. */
typedef struct {
  double omitted; /* about the most probability that all the cuts of a frame drop */
  int64_t grain;
  mq_pattern pattern;
  size_t origin;  /* the slot whose arrivals are the first step's */
  mq_steps steps; /* one a slot; with no buffer if the real one is out of reach */
  mq_budget budget;
  bool solved;
  mq_start start;
  mq_checkpoint resume; /* the last that was asked for */
  mq_pool pool;         /* holds the struct itself */
} mq_solution;

/* Tabulates, which is cheap. NULL on failure. */
mq_solution *mq_solution_new(mq_task *task, const mq_problem *problem, double omitted);
void mq_solution_free(mq_solution *solution); /* NULL is ignored */

/* Finds the start, if that is not done and takes no more than `work` multiply-adds. */
mq_status mq_solution_solve(mq_task *task, mq_solution *solution, double work);

#endif
