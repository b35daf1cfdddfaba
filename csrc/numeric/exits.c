/* A block of levels depends only on the nearest exits. So wide laws are stepped through a short
 * copy of their heads, and then brought up to date by the block's transfer polynomials, which runs
 * at the speed of a convolution rather than that of memory. */
#include "numeric/exits.h"

#include <string.h>

#include "numeric/kernels.h"

enum { BLOCK = MQ_EXITS_BLOCK, WIDE = 3 * BLOCK };

/* The laws that are stepped: `sliding` is the one whose walker crosses the interval. */
typedef struct {
  double sliding[WIDE + BLOCK], staying[WIDE];
  size_t count;
  bool whole;
} head;

/* Coefficient s of [from] in each walker's polynomial weighs old exits s levels further down. */
typedef struct {
  double bottom[2][BLOCK + 1], top[2][2 * BLOCK + 1];
} transfer;

mq_status mq_exits_new(mq_task *task, mq_exits *exits, size_t up_count, size_t down_count) {
  size_t up = up_count + BLOCK, down = down_count + BLOCK, spare = mq_max_size(up, down);
  double *space = mq_vector(task, 2 * (up + down + spare));
  if (!space) return mq_failure(task);
  double *rest = space + 2 * (up + down);
  *exits = (mq_exits){{space, space + up, up_count},
                      {space + 2 * up, space + 2 * up + down, down_count},
                      {rest, rest + spare}};
  return MQ_OK;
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

/* Each walker is scaled by its own total, which is what keeps the recursion free of subtraction. */
static mq_exit_stage step(head *up, head *down, size_t level) {
  double *bottom_up = up->sliding + level + 1, *top_down = down->sliding + level + 1;
  double rises = bottom_up[-1], falls = top_down[-1];
  double bottom_falls = mq_sum(down->staying, down->count);
  double top_falls = mq_sum(top_down, down->count);
  double bottom = mq_sum(bottom_up, up->count) + bottom_falls;
  double top = mq_sum(up->staying, up->count) + top_falls;
  double new_bottom = 1 / (bottom + rises * top), new_top = 1 / (falls * bottom + top);
  mq_exit_stage stage = {{new_bottom, rises * new_bottom, falls * new_top, new_top},
                         (falls * bottom_falls + top_falls) * new_top};
  mq_mix(bottom_up, up->staying, stage.mix, up->count);
  mq_mix(down->staying, top_down, stage.mix, down->count);
  return stage;
}

static void build_transfer(transfer *t, const mq_exit_stage *stages, size_t levels) {
  memset(t, 0, sizeof *t);
  t->bottom[0][0] = t->top[1][levels] = 1;
  for (size_t i = 0; i < levels; i++) {
    for (int from = 0; from < 2; from++) {
      mq_mix(t->bottom[from], t->top[from] + (levels - 1 - i), stages[i].mix, i + 2);
    }
  }
}

/* Upwards it is the bottom walker's exits that slide, so the coefficients apply in reverse. */
static void apply_transfer(const transfer *t, size_t levels, mq_exit_laws *laws, bool upwards,
                           double *const *spare) {
  const double *old[2] = {laws->bottom, laws->top};
  for (int to = 0; to < 2; to++) {
    memset(spare[to], 0, laws->count * sizeof(double));
    for (int from = 0; from < 2; from++) {
      const double *taps = to == 0 ? t->bottom[from] : t->top[from];
      if (upwards) {
        mq_filter(spare[to], laws->count, old[from] + levels, taps, levels + 1);
      } else {
        mq_correlate(spare[to], laws->count, old[from], taps, levels + 1);
      }
    }
  }
  memcpy(laws->bottom, spare[0], laws->count * sizeof(double));
  memcpy(laws->top, spare[1], laws->count * sizeof(double));
}

static void return_head(const head *h, size_t levels, double *sliding, double *staying) {
  memcpy(sliding, h->sliding + levels, h->count * sizeof(double));
  memcpy(staying, h->staying, h->count * sizeof(double));
}

mq_status mq_exits_widen(mq_task *task, mq_exits *exits, size_t levels, size_t remaining,
                         mq_exit_stage *stages) {
  lump_beyond(&exits->up, remaining);
  lump_beyond(&exits->down, remaining);
  head up, down;
  take_head(&up, exits->up.bottom, exits->up.top, exits->up.count, levels);
  take_head(&down, exits->down.top, exits->down.bottom, exits->down.count, levels);
  for (size_t i = 0; i < levels; i++) stages[i] = step(&up, &down, i);
  if (up.whole) return_head(&up, levels, exits->up.bottom, exits->up.top);
  if (down.whole) return_head(&down, levels, exits->down.top, exits->down.bottom);
  if (!up.whole || !down.whole) {
    transfer t;
    build_transfer(&t, stages, levels);
    if (!up.whole) apply_transfer(&t, levels, &exits->up, true, exits->spare);
    if (!down.whole) apply_transfer(&t, levels, &exits->down, false, exits->spare);
  }
  return mq_work(task, (double)levels * (double)(500 + exits->up.count + exits->down.count));
}
