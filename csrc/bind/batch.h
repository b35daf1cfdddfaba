/* The options that muxq.batch and muxq.batch_transient share. */
#ifndef MQ_BIND_BATCH_H
#define MQ_BIND_BATCH_H

#include "bind/options.h"
#include "model/batch/batch.h"

/* Reads buffer, servers and policy, and leaves the laws NULL. */
mq_batch_model mq_read_batch_options(mq_options options);

#endif
