/* Reads traces and histograms from files, telling the format by the content. */
#ifndef MQ_READ_H
#define MQ_READ_H

#include "trace/columns.h"
#include "trace/source.h"
#include "trace/trace.h"

typedef struct {
  const char *filter;       /* for a capture; may be NULL */
  mq_table_options table;   /* for a text table */
  const char *table_option; /* the name of one of those that is set, or NULL */
} mq_read_options;

/* Fills a zeroed trace, which the caller clears even on failure. The caller closes the source. */
mq_status mq_trace_read(mq_source *source, const mq_read_options *options, mq_trace *trace);

/* The law of a table of whole values and their counts. */
mq_law *mq_histogram_read(mq_source *source, const mq_table_options *options);

#endif
