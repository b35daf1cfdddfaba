/* Solves the backlog's walk by linear level reduction, the matrix-analytic form of state reduction.
 * The way down (descent.c) removes every level above the lowest. The way up, here, carries the flow
 * that jumps over each cut, and turns it into visits with that level's record. Both take a time
 * linear in the buffer, and neither subtracts. Without a buffer the flow becomes geometric, and the
 * law ends in that series. */
#include "model/markov/levels.h"

#include <math.h>
#include <string.h>

#include "model/markov/decay.h"
#include "model/markov/descent.h"
#include "numeric/kernels.h"

static const double MAX_FRONT = 1.6e7; /* doubles */

double mq_levels_cost(mq_task *task, const mq_system *system, const mq_phases *phases) {
  enum { TYPICAL_SETTLING = 2000 };
  mq_landings wide, narrow;
  if (mq_landings_list(task, phases, true, &wide) != MQ_OK) return NAN;
  if (mq_landings_list(task, phases, false, &narrow) != MQ_OK) return NAN;
  double size = (double)wide.exits * (double)(phases->entries + 2 * phases->count);
  if (phases->lattice == 0 || size > MAX_FRONT) return INFINITY;
  double settling = TYPICAL_SETTLING + 2 * (double)system->most_arrivals;
  double at_ceilings = (double)(phases->highest_ceiling - phases->lowest_ceiling + 1);
  double cost = at_ceilings * mq_front_cost(phases, &wide) +
                fmin((double)phases->lowest_ceiling, settling) * mq_front_cost(phases, &narrow);
  return cost <= MQ_MAX_DESCENT ? cost : INFINITY;
}

typedef struct {
  const mq_system *system;
  const mq_phases *phases;
  mq_descent wide, narrow;
  double *flow;    /* by entry, from the levels below the one in hand */
  double *visits;  /* by phase, to the level in hand */
  double *inflow;  /* by landing */
  double total;    /* of the visits so far */
  size_t live;     /* the levels below this have been scaled to nothing */
  double *earlier; /* the flow when it was last compared */
  size_t looked;
  double seen_decay; /* over the window that ended then, if it is still to be confirmed */
  mq_pool *pool;
  mq_backlog *backlog;
} ascent;

/* Goes down to the lowest level that the walk visits, and finds its visits. */
static mq_status reach_floor(mq_task *task, ascent *up, int64_t *floor) {
  const mq_phases *phases = up->phases;
  int64_t ceiling = phases->lowest_ceiling;
  mq_descent *last = &up->wide;
  MQ_TRY(mq_front_new(task, phases, true, &last->front));
  MQ_TRY(mq_descend(task, last, phases->highest_ceiling, ceiling > 0 ? ceiling : 1));
  if (!last->trapped && ceiling > 0) {
    last = &up->narrow;
    MQ_TRY(mq_front_new(task, phases, false, &last->front));
    mq_front_narrow(&last->front, &up->wide.front);
    if (up->system->buffer == MQ_NO_BUFFER && phases->lattice > 1)
      mq_front_keep_lattice(&last->front);
    MQ_TRY(mq_descend(task, last, ceiling - 1, 1));
  }
  *floor = last->reached;
  MQ_TRY(mq_front_floor(task, &last->front, *floor, up->inflow));
  const mq_landings *landings = &last->front.landings;
  for (size_t t = 0; t < landings->count; t++) up->visits[landings->phase[t]] = up->inflow[t];
  return MQ_OK;
}

static void raise_cut(const ascent *up) {
  const mq_phases *phases = up->phases;
  memmove(up->flow, up->flow + 1, (phases->entries - 1) * sizeof(double));
  for (size_t a = 0; a < phases->count; a++) {
    up->flow[phases->at[a].first_entry + phases->at[a].entries - 1] = 0;
  }
}

static mq_status find_visits(mq_task *task, ascent *up, int64_t level) {
  const mq_phases *phases = up->phases;
  mq_descent *descent = level >= phases->lowest_ceiling ? &up->wide : &up->narrow;
  const double *record = mq_descent_record(task, descent, level);
  if (!record) return mq_failure(task);
  const mq_landings *landings = &descent->front.landings;
  size_t entries = phases->entries, down = landings->count;
  for (size_t a = 0; a < phases->count; a++) up->visits[a] = up->flow[phases->at[a].first_entry];
  /* A landing's own returns are counted in its expected visits, not through its entry. */
  for (size_t t = 0; t < down; t++) up->flow[phases->at[landings->phase[t]].first_entry] = 0;
  for (size_t t = 0; t < down; t++) {
    up->inflow[t] =
        up->visits[landings->phase[t]] + mq_dot(up->flow, record + t * entries, entries);
  }
  for (size_t t = 0; t < down; t++) {
    up->visits[landings->phase[t]] = mq_dot(up->inflow, record + down * (entries + t), down);
  }
  raise_cut(up);
  return mq_work(task, (double)(down * entries + phases->count * phases->count) + 100);
}

static void add_rises(const ascent *up, const mq_phase *phase, int64_t level, double jumping) {
  double *flow = up->flow + phase->first_entry;
  int64_t least = phase->lowest > 1 ? phase->lowest : 1;
  if (level >= phase->ceiling) {
    memset(flow, 0, phase->entries * sizeof(double));
  } else if (phase->highest >= least) {
    mq_axpy(flow + least - 1, jumping, phase->mass + (least - phase->lowest),
            (size_t)(phase->highest - least) + 1);
  }
}

/* In overload the visits grow with every level. */
static void rescale(ascent *up) {
  mq_backlog *backlog = up->backlog;
  double factor = ldexp(1, -ilogb(up->total));
  up->total *= factor;
  mq_scale(up->flow, factor, up->phases->entries);
  for (size_t s = 0; s < backlog->states; s++) {
    mq_scale(mq_backlog_row(backlog, s) + up->live, factor, backlog->levels - up->live);
  }
  while (up->live + 1 < backlog->levels && mq_backlog_level(backlog, up->live) == 0) up->live++;
}

/* Notes the level's visits, by the phase that jumps next, and sends those jumps on their way. */
static mq_status leave_level(mq_task *task, ascent *up, int64_t level) {
  const mq_phases *phases = up->phases;
  MQ_TRY(mq_backlog_extend(task, up->pool, up->backlog, (size_t)level + 1));
  for (size_t b = 0; b < phases->count; b++) {
    const mq_phase *phase = &phases->at[b];
    double jumping = mq_dot(phases->into + b * phases->count, up->visits, phases->count);
    if (phase->slot == 0) mq_backlog_row(up->backlog, phase->state)[level] = jumping;
    up->total += jumping;
    add_rises(up, phase, level, jumping);
  }
  if (up->total > 1e30) rescale(up);
  return MQ_OK;
}

/* The flow's decay per level since the last look, if every entry has decayed alike, or else 0. */
static double uniform_decay(ascent *up, size_t level) {
  size_t entries = up->phases->entries, window = level - up->looked;
  double now = mq_sum(up->flow, entries), ratio = now / mq_sum(up->earlier, entries);
  bool alike = up->looked > 0 && ratio < 1;
  if (alike) {
    double tolerance = fmin(fmax(1e-13, 1e-15 * (double)window), 1e-11);
    mq_scale(up->earlier, ratio, entries);
    alike = mq_agree(up->flow, up->earlier, entries, tolerance, 1e-55 * now);
  }
  memcpy(up->earlier, up->flow, entries * sizeof(double));
  up->looked = level;
  return alike ? -log(ratio) / (double)window : 0;
}

/* Ends the law in a series if the flow has been geometric over a long window, and is so again over
 * one period: near a coarser lattice, only some windows are. */
static mq_status try_series(mq_task *task, ascent *up, size_t level) {
  size_t period = up->phases->lattice;
  double decay = up->seen_decay;
  if (level % period != 0 || (decay == 0 && level < mq_next_look(up->looked) + 3)) return MQ_OK;
  double latest = uniform_decay(up, level);
  up->seen_decay = decay == 0 ? latest : 0;
  if (decay == 0 || !(fabs(latest - decay) < 1e-11)) return MQ_OK;
  /* A ratio near 1 holds too few digits of its logarithm. */
  double exact = decay < 0.03 ? mq_decay_rate(task, up->system) : decay;
  if (!(fabs(exact - decay) < 1e-11)) return task->status;
  up->backlog->period = period;
  up->backlog->decay = exact * (double)period;
  return task->status;
}

/* A tail is followed until it underflows, or, if it is long and no buffer is near enough to find
 * the loss at, until it is far below the promise. */
static bool is_spent(const ascent *up, int64_t level) {
  enum { LONG_TAIL = 20000, NEAR_ENTRIES = 10000000 };
  bool near = up->phases->highest_ceiling < NEAR_ENTRIES / (int64_t)up->phases->count;
  double negligible = level > LONG_TAIL && !near ? 1e-50 : 0;
  return mq_sum(up->flow, up->phases->entries) <= negligible * up->total;
}

static mq_status ascend(mq_task *task, ascent *up, int64_t floor, bool may_repeat) {
  MQ_TRY(leave_level(task, up, floor));
  for (int64_t level = floor + 1; level <= up->phases->highest_ceiling; level++) {
    if (is_spent(up, level) || up->backlog->period > 0) break;
    MQ_TRY(find_visits(task, up, level));
    MQ_TRY(leave_level(task, up, level));
    if (may_repeat) MQ_TRY(try_series(task, up, (size_t)level));
  }
  return MQ_OK;
}

static void normalise(const mq_backlog *backlog) {
  double total = 0;
  for (size_t s = 0; s < backlog->states; s++) total += mq_backlog_state(backlog, s);
  for (size_t s = 0; s < backlog->states; s++) {
    mq_scale(mq_backlog_row(backlog, s), 1 / total, backlog->levels);
  }
}

mq_status mq_levels_solve(mq_task *task, const mq_system *system, const mq_phases *phases,
                          bool may_repeat, mq_pool *pool, mq_backlog *backlog) {
  mq_mark mark = mq_pool_mark(&task->scratch);
  bool unlimited = system->buffer == MQ_NO_BUFFER;
  *backlog = (mq_backlog){.states = system->states};
  ascent up = {.system = system,
               .phases = phases,
               .wide.keeps_records = !unlimited,
               .narrow.keeps_records = !unlimited,
               .flow = mq_vector(task, phases->entries),
               .earlier = mq_vector(task, phases->entries),
               .visits = mq_vector(task, phases->count),
               .inflow = mq_vector(task, phases->count),
               .pool = pool,
               .backlog = backlog};
  if (!up.flow || !up.earlier || !up.visits || !up.inflow) return mq_failure(task);
  int64_t floor;
  MQ_TRY(reach_floor(task, &up, &floor));
  MQ_TRY(ascend(task, &up, floor, unlimited && may_repeat));
  normalise(backlog);
  mq_pool_rewind(&task->scratch, mark);
  return MQ_OK;
}
