/* A block of levels depends only on the nearest exits. So wide laws are stepped through a short
 * copy of their heads, and then brought up to date several levels at a pass, in registers.
 *
 * Rounding that leaks mass from one end to the other acts as a false drift, and would tell on the
 * far tail with the square of the levels. So the chances of leaving each way are carried apart, in
 * extended precision, and the laws are held to them. */
#include "numeric/exits.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "numeric/kernels.h"

enum { BLOCK = MQ_EXITS_BLOCK, WIDE = 2 * BLOCK };

/* The laws that are stepped: `sliding` is the one whose walker crosses the interval. */
typedef struct {
  double sliding[WIDE + BLOCK], staying[WIDE];
  double mixes[4 * BLOCK]; /* of (staying, sliding) */
  size_t count;
  bool whole;
} head;

mq_status mq_exits_new(mq_task *task, mq_exits *exits, size_t up_count, size_t down_count) {
  size_t up = up_count + MQ_LATTICE_PADDING, down = down_count + MQ_LATTICE_PADDING;
  *exits = (mq_exits){.up = {mq_vector(task, up), mq_vector(task, up), up_count},
                      .down = {mq_vector(task, down), mq_vector(task, down), down_count}};
  return task->status;
}

static void lump(double *law, size_t count, size_t kept) {
  law[kept - 1] += mq_sum(law + kept, count - kept);
  memset(law + kept, 0, (count - kept) * sizeof(double));
}

static void lump_beyond(mq_exit_laws *laws, size_t horizon) {
  if (laws->count <= horizon + 1) return;
  lump(laws->bottom, laws->count, horizon + 1);
  lump(laws->top, laws->count, horizon + 1);
  laws->count = horizon + 1;
}

static void take_head(head *h, const double *sliding, const double *staying, size_t count,
                      size_t levels) {
  h->whole = count <= WIDE;
  h->count = h->whole ? count : levels + 1;
  memcpy(h->sliding, sliding, h->count * sizeof(double));
  memcpy(h->staying, staying, h->count * sizeof(double));
  memset(h->sliding + h->count, 0, levels * sizeof(double));
  h->sliding[h->count - 1] += mq_sum(sliding + h->count, count - h->count);
  h->staying[h->count - 1] += mq_sum(staying + h->count, count - h->count);
}

/* Takes from a chance the share of the exits that go no further than the new level. */
static long double split_off(long double *chance, double nearest, double rest) {
  if (nearest == 0) return 0;
  long double unit = *chance / ((long double)nearest + rest);
  *chance = unit * rest;
  return unit * nearest;
}

/* Corrects one row of a mix, if the law that it makes would have strayed from its chance. */
static void hold(double *row, double bottom_mass, double top_mass, long double *chance) {
  double mass = row[0] * bottom_mass + row[1] * top_mass, wanted = (double)*chance;
  double strayed = fabs(mass - wanted);
  if (strayed <= 2 * DBL_EPSILON * wanted) return;
  if (strayed < 1e-9 * wanted) {
    row[0] *= wanted / mass;
    row[1] *= wanted / mass;
  } else {
    *chance = mass; /* the law is underflowing */
  }
}

/* Each walker is scaled by its own total, which is what keeps the recursion free of subtraction. */
static void mix_chances(mq_exits *e, long double rises, long double falls, double *mix) {
  mq_exit_chances up = e->up_chance, down = e->down_chance;
  long double bottom = up.bottom + down.bottom, top = up.top + down.top;
  long double to_bottom = 1 / (bottom + rises * top), to_top = 1 / (falls * bottom + top);
  e->up_chance.bottom = (up.bottom + rises * up.top) * to_bottom;
  e->up_chance.top = (falls * up.bottom + up.top) * to_top;
  e->down_chance.bottom = (down.bottom + rises * down.top) * to_bottom;
  e->down_chance.top = (falls * down.bottom + down.top) * to_top;
  mix[0] = (double)to_bottom;
  mix[1] = (double)(rises * to_bottom);
  mix[2] = (double)(falls * to_top);
  mix[3] = (double)to_top;
}

static mq_exit_stage step(mq_exits *e, head *up, head *down, size_t level) {
  double *bottom_up = up->sliding + level + 1, *top_down = down->sliding + level + 1;
  double up_masses[] = {mq_sum(bottom_up, up->count), mq_sum(up->staying, up->count)};
  double down_masses[] = {mq_sum(down->staying, down->count), mq_sum(top_down, down->count)};
  long double rises = split_off(&e->up_chance.bottom, bottom_up[-1], up_masses[0]);
  long double falls = split_off(&e->down_chance.top, top_down[-1], down_masses[1]);
  double m[4], *down_mix = down->mixes + 4 * level;
  mix_chances(e, rises, falls, m);
  memcpy(down_mix, m, sizeof m);
  hold(m, up_masses[0], up_masses[1], &e->up_chance.bottom);
  hold(m + 2, up_masses[0], up_masses[1], &e->up_chance.top);
  hold(down_mix, down_masses[0], down_masses[1], &e->down_chance.bottom);
  hold(down_mix + 2, down_masses[0], down_masses[1], &e->down_chance.top);
  for (size_t i = 0; i < 4; i++) up->mixes[4 * level + i] = m[3 - i];
  mq_mix(bottom_up, up->staying, m, up->count);
  mq_mix(down->staying, top_down, down_mix, down->count);
  return (mq_exit_stage){
      {m[0], m[1], m[2], m[3]}, (double)e->up_chance.top, (double)e->down_chance.top};
}

static void catch_up(const head *h, size_t levels, double *sliding, double *staying, size_t count) {
  if (h->whole) {
    memcpy(sliding, h->sliding + levels, count * sizeof(double));
    memcpy(staying, h->staying, count * sizeof(double));
    return;
  }
  size_t level = 0;
  for (; level + MQ_LATTICE_STAGES <= levels; level += MQ_LATTICE_STAGES) {
    mq_lattice(staying, sliding, h->mixes + 4 * level, count);
  }
  for (; level < levels; level++) {
    memmove(sliding, sliding + 1, count * sizeof(double));
    mq_mix(staying, sliding, h->mixes + 4 * level, count);
  }
}

static mq_exit_chances chances_of(mq_exit_laws laws) {
  return (mq_exit_chances){mq_sum(laws.bottom, laws.count), mq_sum(laws.top, laws.count)};
}

mq_status mq_exits_widen(mq_task *task, mq_exits *exits, size_t levels, size_t remaining,
                         mq_exit_stage *stages) {
  if (exits->up_chance.bottom + exits->down_chance.bottom == 0) {
    exits->up_chance = chances_of(exits->up);
    exits->down_chance = chances_of(exits->down);
  }
  lump_beyond(&exits->up, remaining);
  lump_beyond(&exits->down, remaining);
  head up, down;
  take_head(&up, exits->up.bottom, exits->up.top, exits->up.count, levels);
  take_head(&down, exits->down.top, exits->down.bottom, exits->down.count, levels);
  for (size_t i = 0; i < levels; i++) stages[i] = step(exits, &up, &down, i);
  catch_up(&up, levels, exits->up.bottom, exits->up.top, exits->up.count);
  catch_up(&down, levels, exits->down.top, exits->down.bottom, exits->down.count);
  return mq_work(task, (double)levels * (double)(500 + exits->up.count + exits->down.count));
}
