/* Reads pcap and pcapng files through libpcap. */
#ifndef MQ_CAPTURE_H
#define MQ_CAPTURE_H

#include "trace/collector.h"
#include "trace/source.h"

bool mq_is_capture(mq_chars head);

/* Collects the packets that pass the BPF filter, which may be NULL, with their sizes on the wire.
 * It may close the source. */
mq_status mq_capture_read(mq_source *source, const char *filter, mq_collector *packets);

#endif
