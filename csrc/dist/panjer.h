/* The table behind a compound Poisson law. */
#ifndef MQ_PANJER_H
#define MQ_PANJER_H

#include "dist/law.h"

/* The total of a Poisson number of sizes, leaving out a tail of about exp(log_omitted) at most. */
mq_law *mq_panjer(mq_task *task, double rate, mq_law *size, double log_omitted);

#endif
