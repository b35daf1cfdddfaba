/* The FFT path of mq_convolve. */
#ifndef MQ_TILTED_H
#define MQ_TILTED_H

#include "numeric/convolve.h"

/* The relative error of an entry that a transform gives. */
#define MQ_TILTED_ACCURACY 1e-11

/* As mq_convolve_range, for operands whose end entries are positive. Sets *done to false, and
 * leaves out alone, if too many entries cannot be resolved. */
mq_status mq_convolve_tilted(mq_task *task, double *out, size_t first, size_t count, mq_span a,
                             mq_span b, bool *done);

#endif
