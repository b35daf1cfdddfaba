#include "trace/capture.h"

#include <errno.h>
#include <pcap/pcap.h>

#include "trace/interfaces.h"
#include "trace/stamp.h"

enum { PCAPNG_MAGIC = 0x0A0D0D0A };

typedef struct {
  mq_source *source;
  pcap_t *pcap;
  const struct bpf_program *filter; /* may be NULL */
  size_t number;                    /* of the packet being read, as Wireshark counts */
  bool timed;                       /* some packet has a time other than 0 */
} capture;

bool mq_is_capture(mq_chars head) {
  /* Microsecond, nanosecond and Kuznetzov's pcap, and pcapng. */
  static const uint32_t MAGIC[] = {0xA1B2C3D4, 0xA1B23C4D, 0xA1B2CD34, PCAPNG_MAGIC};
  uint32_t first;
  if (mq_chars_length(head) < sizeof first) return false;
  memcpy(&first, head.at, sizeof first);
  /* Text may start with the line ends that mark pcapng, but holds no NUL. */
  if (first == PCAPNG_MAGIC && !mq_chars_has(head, '\0')) return false;
  for (size_t i = 0; i < sizeof MAGIC / sizeof *MAGIC; i++) {
    if (first == MAGIC[i] || first == __builtin_bswap32(MAGIC[i])) return true;
  }
  return false;
}

static mq_status refuse_packet(const capture *c, const char *reason) {
  bool mixed = strstr(reason, "different from") != NULL;
  return mq_source_fail(c->source, "packet %zu, before offset %lld: %s; %s", c->number,
                        (long long)ftello(pcap_file(c->pcap)), reason,
                        mixed ? "one filter cannot serve several link types, so leave it out, and "
                                "select the packets first with tshark -Y FILTER -w FILE"
                              : "the file is cut off or damaged, so copy it again, or keep the "
                                "packets before this one with editcap -r");
}

static bool read_time(const capture *c, struct timeval stamp, int64_t *nanoseconds) {
  /* pcap's seconds are unsigned, but libpcap may extend their sign from the year 2038 on. */
  bool wrapped = stamp.tv_sec < 0 && pcap_major_version(c->pcap) != 1;
  int64_t seconds = wrapped ? (int64_t)(uint32_t)stamp.tv_sec : stamp.tv_sec;
  /* Some writers round a fraction up to a whole second. */
  return stamp.tv_usec >= 0 && stamp.tv_usec <= MQ_NANOSECONDS_PER_SECOND &&
         !__builtin_mul_overflow(seconds, MQ_NANOSECONDS_PER_SECOND, nanoseconds) &&
         !__builtin_add_overflow(*nanoseconds, stamp.tv_usec, nanoseconds);
}

static mq_status take_packet(capture *c, const struct pcap_pkthdr *header, const u_char *data,
                             mq_collector *packets) {
  int64_t time;
  if (!read_time(c, header->ts, &time) || !mq_collector_reaches(packets, time)) {
    return refuse_packet(c, "its time is impossible");
  }
  if (header->len < header->caplen || header->len > MQ_MAX_PACKET_BYTES) {
    return refuse_packet(c, "its length on the wire is impossible");
  }
  if (header->len == 0 && time == 0) return refuse_packet(c, "its record is all zeros");
  c->timed |= time != 0;
  MQ_TRY(mq_work(c->source->task, 200 + header->caplen / 4.0));
  if (c->filter && pcap_offline_filter(c->filter, header, data) == 0) return MQ_OK;
  return mq_collect(c->source->task, packets, time, header->len);
}

static mq_status take_packets(capture *c, mq_collector *packets) {
  struct pcap_pkthdr *header;
  const u_char *data;
  int outcome;
  for (c->number = 1; (outcome = pcap_next_ex(c->pcap, &header, &data)) == 1; c->number++) {
    MQ_TRY(take_packet(c, header, data, packets));
  }
  if (outcome != PCAP_ERROR_BREAK) return refuse_packet(c, pcap_geterr(c->pcap));
  if (c->number == 1) return mq_source_fail(c->source, "holds no packets; capture for longer");
  if (c->number > 2 && !c->timed) {
    return mq_source_fail(c->source, "its packets have no times; capture with time stamps");
  }
  if (packets->count > 0) return MQ_OK;
  return mq_source_fail(c->source, "none of its %zu packets passes the filter; widen the filter",
                        c->number - 1);
}

static mq_status take_filtered(capture c, const char *filter, mq_collector *packets) {
  struct bpf_program program;
  if (pcap_compile(c.pcap, &program, filter, 0, PCAP_NETMASK_UNKNOWN) != 0) {
    return mq_fail(c.source->task, MQ_INVALID,
                   "muxq.trace.read: filter is \"%s\", which libpcap refuses (%s); write it as for "
                   "tcpdump, such as \"udp port 5004\"",
                   mq_excerpt_of(mq_chars_of(filter)).text, pcap_geterr(c.pcap));
  }
  c.filter = &program;
  mq_status status = take_packets(&c, packets);
  pcap_freecode(&program);
  return status;
}

/* Closes the stream. */
static mq_status read_stream(mq_source *source, FILE *stream, const char *filter,
                             mq_collector *packets) {
  char reason[PCAP_ERRBUF_SIZE] = "";
  capture c = {.source = source};
  c.pcap = pcap_fopen_offline_with_tstamp_precision(stream, PCAP_TSTAMP_PRECISION_NANO, reason);
  if (!c.pcap) {
    (void)fclose(stream);
    return mq_source_fail(source,
                          "the header at offset 0 cannot be read: %s; the file is empty, cut off "
                          "or damaged, so copy it again",
                          reason);
  }
  mq_status status = filter ? take_filtered(c, filter, packets) : take_packets(&c, packets);
  pcap_close(c.pcap);
  return status;
}

mq_status mq_capture_read(mq_source *source, const char *filter, mq_collector *packets) {
  FILE *stream = source->file;
  mq_interface_view view = {.file = stream, .keep_link_types = filter != NULL};
  bool is_pcapng = ungetc(getc(stream), stream) == (PCAPNG_MAGIC & 0xFF);
  if (is_pcapng) {
    stream = mq_interface_view_open(&view);
  } else {
    source->file = NULL;
  }
  return stream ? read_stream(source, stream, filter, packets)
                : mq_source_fail_system(source, errno);
}
