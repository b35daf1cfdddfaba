/* A trunk and its traffic, as the analysis and the simulator share them.
 *
 * Lengths are in bytes, and time is in the trunk's byte times. A message takes one packet on each
 * of its passes, which count from 0; an empty message still takes one. */
#ifndef MQ_TRUNK_H
#define MQ_TRUNK_H

#include "dist/law.h"

enum { MQ_MAX_CLASSES = 256, MQ_MAX_LISTED_PACKETS = 1024 };

typedef enum {
  MQ_FIFO,
  MQ_ROUND_ROBIN,
  MQ_PRIORITY_ROUND_ROBIN,
  MQ_PRIORITY_HYSTERESIS,
} mq_discipline;

typedef struct {
  double size, overhead;
  double size_before, overhead_before; /* of all earlier passes */
} mq_packet;

/* The last packet stands for every later pass. */
typedef struct {
  mq_packet *listed;
  size_t count;
} mq_packets;

/* One term of a class's length law. */
typedef struct {
  size_t owner;     /* the class */
  double weight;    /* within the class */
  double mean;      /* of an exponential term */
  mq_points points; /* of a discrete term; none if it is exponential */
} mq_length_part;

typedef struct {
  const char *name; /* or NULL */
  size_t name_size;
  mq_law *length; /* borrowed, and only until the trunk is prepared */
  double rate;    /* messages a second, until the trunk is prepared; then a byte time */
  double share;   /* of all messages */
  double longest;
  double mean, square;                      /* moments of the data alone */
  double overhead, wire_square, first_work; /* of a message, with its packets' overhead */
} mq_trunk_class;

typedef struct {
  double byte_rate; /* bytes a second */
  mq_discipline discipline;
  mq_packets packets;
  mq_trunk_class *classes;
  mq_length_part *parts; /* in the order of their classes */
  size_t class_count, part_count;
  double nominal_load;     /* NaN, until the trunk is prepared, keeps the rates as they are */
  double load, first_load; /* with overhead: of all passes, and of the first */
  double expansion;        /* load over nominal load */
  mq_pool pool;
} mq_trunk;

/* Completes a trunk from what the user gave, and copies all that it borrows into its own pool. */
mq_status mq_trunk_prepare(mq_task *task, mq_trunk *trunk);

/* Whether a load is 1 or more, but for rounding. */
static inline bool mq_saturates(double load) { return load > 1 - 1e-15; }

static inline bool mq_trunk_has_priority(const mq_trunk *trunk) {
  return trunk->discipline >= MQ_PRIORITY_ROUND_ROBIN;
}

/* Whether a message of this length is served wholly from the priority list. */
static inline bool mq_trunk_favours(const mq_trunk *trunk, double length) {
  return mq_trunk_has_priority(trunk) && length <= trunk->packets.listed[0].size;
}

static inline const mq_packet *mq_packet_of(mq_packets packets, size_t pass) {
  return &packets.listed[pass < packets.count ? pass : packets.count - 1];
}

/* The data that a message has sent before this pass. */
double mq_sent_before(mq_packets packets, double pass);

/* How many passes a message takes, and the overhead of them all. */
double mq_pass_count(mq_packets packets, double length);
double mq_overhead_of(mq_packets packets, double length);

/* What a packet takes from an exponential message: the moments of its time on the trunk, and the
 * probability that it ends the message. */
typedef struct {
  long double work, square, ends;
} mq_bite;
mq_bite mq_exponential_bite(const mq_packet *packet, double mean);

#endif
