/* Real cyclic convolution on FFTW, with cached plans. */
#ifndef MQ_FFT_H
#define MQ_FFT_H

#include "numeric/task.h"

/* Makes FFTW's planner, which the host shares, thread-safe. Called when the module loads. */
void mq_fft_share_planner(void);

/* The least supported transform length that holds `count` values. */
size_t mq_fft_length(size_t count);

/* Replaces a by the cyclic convolution of a and b, and overwrites b. Both come from a pool, and
 * have room for length + 2 values. The error is absolute: near 1e-16 times both 2-norms. */
mq_status mq_fft_convolve(mq_task *task, double *a, double *b, size_t length);

#endif
