/* Every batch arrives at an instant of its own, uniform over the slot. An input is a Poisson stream
 * of batches, or else brings one batch a slot. Given how many batches there are, all their orders
 * are equally likely, so the work ahead of one is a mixture of sums with positive weights. */
#include "model/slotted/places.h"

#include <math.h>

/* A Poisson number of batches, or exactly one. A `size` of NULL is a single unit. */
typedef struct {
  bool poisson;
  double rate;
  mq_law *size;
} stream;

static stream stream_of(const mq_traffic *traffic, size_t input) {
  mq_law *law = traffic->input_count > 0 ? traffic->inputs[input] : traffic->total;
  stream s = {.poisson = true};
  s.size = mq_law_batch_size(law, &s.rate);
  if (s.size) return s;
  bool singly = traffic->input_count > 0 && mq_traffic_is_poisson(law);
  return singly ? (stream){true, law->mean, NULL} : (stream){false, 1, law};
}

/* The units of all inputs together may be taken as one batch, whatever their order. */
static bool pooled(const mq_traffic *traffic, mq_probe probe) {
  return probe == MQ_ALL_UNITS || (probe == MQ_INPUT_UNITS && traffic->input_count <= 1);
}

static stream own_stream(const mq_traffic *traffic, mq_probe probe) {
  return pooled(traffic, probe) ? (stream){false, 1, traffic->total} : stream_of(traffic, 0);
}

static double per_batch(mq_task *task, mq_law *size, mq_probe probe) {
  if (!size) return 1;
  return probe == MQ_INPUT_BATCHES ? mq_law_tail(task, size, 0) : mq_law_mean(task, size);
}

double mq_places_rate(mq_task *task, const mq_traffic *traffic, mq_probe probe) {
  stream own = own_stream(traffic, probe);
  return own.rate * per_batch(task, own.size, probe);
}

double mq_places_batches(const mq_traffic *traffic) { return stream_of(traffic, 0).rate; }

double mq_places_least(const mq_traffic *traffic, mq_probe probe) {
  mq_law *size = own_stream(traffic, probe).size;
  return size && probe == MQ_INPUT_BATCHES ? fmax(size->min, 1) : 1;
}

static mq_status size_band(mq_task *task, mq_law *size, const mq_steps *limits, mq_band *band) {
  if (!size) return mq_band_point(task, 1, band);
  return mq_band_of_law(task, size, limits->buffer + 1, limits->negligible, band);
}

/* A batch has an n-th unit as often as its size is at least n. */
static mq_status unit_places(mq_task *task, mq_law *size, const mq_steps *limits, mq_band *places) {
  double last = fmin(mq_law_window(task, size, limits->negligible).high, (double)limits->buffer);
  if (task->status != MQ_OK) return mq_failure(task);
  MQ_TRY(mq_band_zeros(task, 1, (int64_t)last + 2, places));
  MQ_TRY(mq_law_fill_tails(task, size, 0, places->count - 1, places->at));
  if (last == (double)limits->buffer)
    places->at[places->count - 1] = mq_law_excess(task, size, last);
  return task->status;
}

static mq_status own_places(mq_task *task, mq_law *size, mq_probe probe, mq_steps limits,
                            mq_band *places) {
  limits.negligible *= fmin(1, per_batch(task, size, probe));
  MQ_TRY(size && probe != MQ_INPUT_BATCHES ? unit_places(task, size, &limits, places)
                                           : size_band(task, size, &limits, places));
  *places = mq_band_trim(mq_band_slice(*places, 1, INT64_MAX), 0);
  mq_band_normalise(*places);
  return MQ_OK;
}

/* The other batches of the slot. */
typedef struct {
  mq_task *task;
  const mq_steps *limits;
  size_t singles;
  mq_band subsets[MQ_MAX_INPUTS]; /* the laws of the work of every j of the singles, added up */
  double rate;                    /* of Poisson batches */
  mq_band counts;                 /* their number's law */
  mq_band doubled[32];            /* the work of 2^k of them */
  long double *log_factorial;
} company;

static mq_status combine(const company *c, mq_band a, mq_band b, mq_band *sum) {
  return mq_band_combine(c->task, a, b, c->limits->buffer + 1, c->limits->negligible, sum);
}

/* sum += factor * more, in a new band. */
static mq_status mix(mq_task *task, mq_band *sum, double factor, mq_band more) {
  if (more.count == 0) return MQ_OK;
  mq_band old = *sum, span = old.count > 0 ? old : more;
  MQ_TRY(mq_band_zeros(task, mq_least(span.first, more.first),
                       mq_most(mq_band_end(span), mq_band_end(more)), sum));
  mq_band_add(*sum, 1, old);
  mq_band_add(*sum, factor, more);
  mq_band_drop(task, old);
  return MQ_OK;
}

static mq_status admit(company *c, stream other) {
  mq_band size, larger;
  MQ_TRY(size_band(c->task, other.size, c->limits, &size));
  if (other.poisson) {
    c->rate += other.rate;
    return mix(c->task, &c->doubled[0], other.rate, size);
  }
  for (size_t j = ++c->singles; j > 0; j--) {
    MQ_TRY(combine(c, c->subsets[j - 1], size, &larger));
    MQ_TRY(mix(c->task, &c->subsets[j], 1, larger));
    mq_band_drop(c->task, larger);
  }
  return MQ_OK;
}

static mq_status count_poisson(company *c) {
  mq_law *count = mq_law_poisson(c->task, c->rate);
  if (!count) return mq_failure(c->task);
  mq_status status =
      mq_band_of_law(c->task, count, MQ_NO_BUFFER, c->limits->negligible, &c->counts);
  mq_law_release(count);
  MQ_TRY(status);
  double terms =
      (double)mq_band_end(c->counts) * (double)c->counts.count * (double)(c->singles + 1);
  MQ_TRY(mq_steps_afford(c->task, c->limits, 300 * terms, 0));
  size_t entries = (size_t)mq_band_end(c->counts) + c->singles + 1;
  c->log_factorial = mq_alloc(c->task, &c->task->scratch, entries, sizeof(long double));
  if (!c->log_factorial) return mq_failure(c->task);
  for (size_t n = 2; n < entries; n++) c->log_factorial[n] = c->log_factorial[n - 1] + logl(n);
  return MQ_OK;
}

/* The chance that `ahead` Poisson batches and one given set of `singles` come first. */
static double order_chance(const company *c, size_t ahead, size_t singles) {
  const long double *f = c->log_factorial;
  double chance = 0;
  size_t first = (size_t)c->counts.first;
  for (size_t all = mq_max_size(ahead, first); all < first + c->counts.count; all++) {
    long double choices = f[all] - f[ahead] - f[all - ahead];
    long double orders = f[ahead + singles] + f[all - ahead + c->singles - singles];
    chance += c->counts.at[all - first] * exp((double)(choices + orders - f[all + c->singles + 1]));
  }
  return chance;
}

/* The work ahead where from `fewest` to fewest + 2^level - 1 Poisson batches are, less the work of
 * the first `fewest`. */
static mq_status work_ahead(const company *c, size_t fewest, int level, mq_band *work) {
  *work = (mq_band){0};
  if (fewest >= (size_t)mq_band_end(c->counts)) return MQ_OK;
  if (level == 0) {
    for (size_t j = 0; j <= c->singles; j++) {
      MQ_TRY(mix(c->task, work, order_chance(c, fewest, j), c->subsets[j]));
    }
    return mq_work(c->task, 30 * (double)(c->counts.count * (c->singles + 1)));
  }
  mq_band upper, shifted;
  MQ_TRY(work_ahead(c, fewest, level - 1, work));
  MQ_TRY(work_ahead(c, fewest + ((size_t)1 << (level - 1)), level - 1, &upper));
  MQ_TRY(combine(c, upper, c->doubled[level - 1], &shifted));
  MQ_TRY(mix(c->task, work, 1, shifted));
  mq_band_drop(c->task, shifted);
  mq_band_drop(c->task, upper);
  return MQ_OK;
}

static mq_status add_company(company *c, const mq_traffic *traffic, mq_band *places) {
  MQ_TRY(mq_band_point(c->task, 0, &c->subsets[0]));
  for (size_t i = 0; i < mq_max_size(traffic->input_count, 1); i++) {
    stream other = stream_of(traffic, i);
    if (i > 0 || other.poisson) MQ_TRY(admit(c, other));
  }
  MQ_TRY(count_poisson(c));
  if (c->rate > 0) mq_band_normalise(c->doubled[0]);
  int levels = 0;
  for (; (INT64_C(1) << levels) < mq_band_end(c->counts); levels++) {
    if (levels == 0) continue;
    MQ_TRY(combine(c, c->doubled[levels - 1], c->doubled[levels - 1], &c->doubled[levels]));
  }
  mq_band ahead;
  MQ_TRY(work_ahead(c, 0, levels, &ahead));
  return combine(c, *places, ahead, places);
}

mq_status mq_places(mq_task *task, const mq_traffic *traffic, mq_probe probe,
                    const mq_steps *limits, mq_band *places) {
  stream own = own_stream(traffic, probe);
  MQ_TRY(own_places(task, own.size, probe, *limits, places));
  if (pooled(traffic, probe) || (!own.poisson && traffic->input_count <= 1)) return MQ_OK;
  return add_company(&(company){.task = task, .limits = limits}, traffic, places);
}
