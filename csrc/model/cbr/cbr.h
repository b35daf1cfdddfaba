/* Periodic streams with random phases on one FIFO link: the nD/D/1 queue. Time is in cells.
 *
 * A cell's wait is the sum of a random number of independent stages, each uniform on one cell time
 * (Sengupta's transform of the wait, read as a mixture). Fixed streams, varying calls and M/D/1
 * differ only in the law of that number, and independent waits add by adding their numbers. */
#ifndef MQ_CBR_H
#define MQ_CBR_H

#include "dist/law.h"

enum { MQ_CBR_MAX_SOURCES = 100000000, MQ_CBR_MAX_TRUNKS = 1000000 };

typedef enum { MQ_CBR_EXACT, MQ_CBR_NORMAL, MQ_CBR_ASYMPTOTIC, MQ_CBR_MD1 } mq_cbr_method;

/* How many streams a cell finds on the link, its own included: `most - i` with probability
 * weights[i], for i < count. `slack` is the period less `most`, kept apart lest it cancel. */
typedef struct {
  double most, slack;
  const double *weights;
  size_t count;
} mq_cbr_streams;

/* Calls offered to a group of trunks, each a stream while it lasts. */
typedef struct {
  double erlangs, trunks, period;
} mq_cbr_calls;

/* Erlang's loss model. */
typedef struct {
  double blocking, carried, idle; /* the last two are mean numbers of trunks */
} mq_erlang;

mq_erlang mq_cbr_erlang(mq_cbr_calls calls);

/* The wait among `sources` streams whose period is sources + slack. M/D/1 needs some slack. */
mq_law *mq_cbr_wait(mq_task *task, double sources, double slack, mq_cbr_method method);
mq_law *mq_cbr_calls_wait(mq_task *task, mq_cbr_calls calls, mq_cbr_method method);

/* The stages that a cell waits for behind `others` streams whose period is others + slack. */
mq_law *mq_cbr_stages(mq_task *task, double others, double slack);

/* The wait made of these stages, which it borrows. Their hazard rate must not fall, which holds for
 * mq_cbr_stages and for sums of them. */
mq_law *mq_cbr_staged_wait(mq_task *task, mq_law *stages);

#endif
