/* Reversing time turns the top walker's upward exits into the triangular factor of the walk's
 * matrix: the visits to a level are the visits to the levels below it, weighted by those exits.
 * They are needed in the order opposite to the one that makes them, so they are recomputed from
 * checkpoints, in memory of the order of sqrt(levels) * width. */
#include "model/batch/interval.h"

#include <math.h>
#include <string.h>

#include "numeric/kernels.h"

static mq_status start_exits(mq_task *task, mq_walk walk, mq_exits *exits) {
  MQ_TRY(mq_exits_new(task, exits, walk.rise.count, walk.fall.count));
  memcpy(exits->up.bottom, walk.rise.at, walk.rise.count * sizeof(double));
  memcpy(exits->down.top, walk.fall.at, walk.fall.count * sizeof(double));
  return MQ_OK;
}

mq_status mq_interval_build(mq_task *task, mq_walk walk, size_t levels, mq_interval *interval) {
  size_t width = walk.rise.count;
  size_t spacing = MQ_EXITS_BLOCK * (size_t)ceil(sqrt((double)levels / 4) / MQ_EXITS_BLOCK);
  mq_exit_stage *stages = mq_reserve(task, &task->scratch, levels, sizeof *stages);
  double *checkpoints = mq_vector(task, (levels / spacing + 1) * 2 * width);
  if (!stages || !checkpoints) return mq_failure(task);
  mq_exits exits;
  MQ_TRY(start_exits(task, walk, &exits));
  for (size_t done = 0; done < levels; done += MQ_EXITS_BLOCK) {
    if (done % spacing == 0) {
      double *saved = checkpoints + done / spacing * 2 * width;
      memcpy(saved, exits.up.bottom, exits.up.count * sizeof(double));
      memcpy(saved + width, exits.up.top, exits.up.count * sizeof(double));
    }
    size_t block = mq_min_size(MQ_EXITS_BLOCK, levels - done);
    MQ_TRY(mq_exits_widen(task, &exits, block, levels - done, stages + done));
  }
  double bottom_up = mq_sum(exits.up.bottom, exits.up.count);
  *interval = (mq_interval){levels, stages, bottom_up, width, spacing, checkpoints};
  return MQ_OK;
}

size_t mq_climb_room(const mq_interval *interval, size_t stages) {
  return 2 * interval->width + mq_min_size(interval->spacing + stages, interval->levels);
}

void mq_climb_step(const mq_interval *interval, mq_climb *climb) {
  climb->up.bottom++;
  climb->up.count = mq_min_size(climb->up.count, interval->levels - 1 - climb->stage);
  mq_mix(climb->up.bottom, climb->up.top, interval->stages[climb->stage++].mix, climb->up.count);
}

mq_climb mq_climb_from(const mq_interval *interval, size_t stage, size_t stages, double *room) {
  size_t width = interval->width, checkpoint = stage / interval->spacing;
  const double *saved = interval->checkpoints + checkpoint * 2 * width;
  mq_climb climb = {{room + width, room, width}, checkpoint * interval->spacing};
  memcpy(climb.up.bottom, saved, width * sizeof(double));
  memcpy(climb.up.top, saved + width, width * sizeof(double));
  memset(room + 2 * width, 0, (stage - climb.stage + stages) * sizeof(double));
  while (climb.stage < stage) mq_climb_step(interval, &climb);
  return climb;
}

/* Enters, for each level, the visits made before the walk has been below that level. */
static void enter_first_visits(const mq_interval *interval, size_t levels, mq_launch launch) {
  double returns = 1; /* the bottom walker's visits to its own level */
  for (size_t n = 0; n < levels; n++) {
    launch.visits[n] = launch.top * interval->stages[n].mix[2] * returns;
    returns *= interval->stages[n].mix[0];
  }
  launch.visits[levels - 1] += launch.bottom * returns;
}

/* Undoes the rounding that a recomputed law's total has picked up since its checkpoint. */
static double restoring(const mq_interval *interval, size_t stage, const double *law) {
  double mass = mq_sum(law, interval->width);
  return mass > 1e-280 ? interval->stages[stage].top_up / mass : 1;
}

/* The top walker's upward exits for the stages from one checkpoint to the next. */
typedef struct {
  double *rows, *factors, *room;
  size_t stride;
} segment;

static void replay(const mq_interval *interval, size_t start, size_t end, const segment *s) {
  mq_climb climb = mq_climb_from(interval, start, end - start, s->room);
  for (size_t n = start; n < end; n++) {
    mq_climb_step(interval, &climb);
    memcpy(s->rows + (n - start) * s->stride, climb.up.top, climb.up.count * sizeof(double));
    bool complete = climb.up.count == interval->width;
    s->factors[n - start] = complete ? restoring(interval, n, climb.up.top) : 1;
  }
}

mq_status mq_interval_visits(mq_task *task, const mq_interval *interval, size_t levels,
                             const mq_launch *launches, size_t count) {
  if (levels == 0) return MQ_OK;
  mq_mark mark = mq_pool_mark(&task->scratch);
  size_t spacing = mq_min_size(interval->spacing, levels), stride = (interval->width + 7) / 8 * 8;
  size_t room = mq_climb_room(interval, spacing);
  double *rows = mq_reserve(task, &task->scratch, spacing * (stride + 1) + room, sizeof(double));
  if (!rows) return mq_failure(task);
  segment s = {rows, rows + spacing * stride + room, rows + spacing * stride, stride};
  for (size_t i = 0; i < count; i++) enter_first_visits(interval, levels, launches[i]);
  for (size_t end = levels, start; end > 0; end = start) {
    start = (end - 1) / interval->spacing * interval->spacing;
    replay(interval, start, end, &s);
    for (size_t n = end; n-- > start;) {
      size_t terms = mq_min_size(interval->width, levels - 1 - n);
      for (size_t i = 0; i < count; i++) {
        double *visits = launches[i].visits + n;
        *visits += s.factors[n - start] * mq_dot(rows + (n - start) * stride, visits + 1, terms);
      }
    }
    MQ_TRY(mq_work(task, (double)spacing * (double)(200 + 2 * stride)));
  }
  mq_pool_rewind(&task->scratch, mark);
  return MQ_OK;
}
