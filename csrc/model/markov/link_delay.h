/* The delay of a link's packets, at a finer grain than its slots. */
#ifndef MQ_MARKOV_LINK_DELAY_H
#define MQ_MARKOV_LINK_DELAY_H

#include "model/markov/link.h"
#include "model/markov/series.h"

/* The packets that the fit has seen, with the states that it gave their slots. */
typedef struct {
  const mq_link *link;
  const mq_series *series;
  const uint16_t *state_of_busy;
  size_t next, busy;

  double size, slot;
  size_t index, state;
} mq_packet_scan;

/* Steps to the next packet that has bytes and fits an empty buffer. */
bool mq_packet_scan_next(mq_packet_scan *scan);

/* In seconds, for the accepted share of the packets of a fresh scan. */
mq_law *mq_link_delay(mq_task *task, mq_packet_scan packets, const mq_queue *queue,
                      double accepted);

#endif
