/* Iterative refinement of the law within a window of levels, which widens until its top is
 * negligible or geometric. Each residual comes from a plain pass through the frame, which subtracts
 * nothing. GMRES turns it into a correction to the relative value of each probability, so it serves
 * the tail as well as the bulk, and the size of the last correction is the error. */
#include "model/markov/correct.h"

#include <math.h>

#include "numeric/gmres.h"
#include "numeric/kernels.h"

enum { GMRES_STEPS = 64, FEWEST_SLOTS_A_PASS = 16 };

static const double TOLERANCE = 3e-11, GMRES_TOLERANCE = 1e-4, WIDE_ENOUGH = 1e-10;
/* A residual above the first is left to plain passes, and one below the second is rounding. */
static const double FAR_OFF = 0.5, ROUNDING = 1e-12;

typedef struct {
  mq_walk *walk;
  mq_backlog law, image;  /* before a pass, and after it */
  mq_backlog scale_image; /* of the scale that changes are measured on: law + MQ_UNRESOLVED */
  double *change;         /* by state, then level */
  size_t frames, passes;  /* in a pass; and of the correction in hand */
  double defect;          /* how much too narrow the window is */
} corrector;

static size_t unknowns(const corrector *c) { return c->law.states * c->law.levels; }

static double largest_magnitude(const double *x, size_t count) {
  double largest = 0;
  for (size_t i = 0; i < count; i++) largest = fabs(x[i]) > largest ? fabs(x[i]) : largest;
  return largest;
}

/* Takes the walk's law through a pass, and cuts it back to the window. */
static mq_status pass(mq_task *task, const corrector *c, double *defect) {
  mq_backlog *law = &c->walk->backlog;
  size_t window = c->law.levels;
  MQ_TRY(mq_walk_frames(task, c->walk, c->frames, defect));
  for (size_t s = 0; defect && law->levels > window && s < law->states; s++) {
    double outside = mq_sum(mq_backlog_row(law, s) + window, law->levels - window);
    if (outside > 1e3 * c->walk->negligible) *defect = INFINITY;
  }
  MQ_TRY(mq_backlog_extend(task, c->walk->pool, law, window));
  law->levels = window;
  return MQ_OK;
}

/* Passes scale * (1 + step * change), which is positive as the walk needs. */
static mq_status pass_scaled(mq_task *task, const corrector *c, const double *change, double step) {
  mq_backlog *moved = &c->walk->backlog;
  MQ_TRY(mq_backlog_copy(task, c->walk->pool, moved, &c->law));
  for (size_t s = 0; s < moved->states; s++) {
    double *row = mq_backlog_row(moved, s);
    for (size_t y = 0; y < moved->levels; y++)
      row[y] = (row[y] + MQ_UNRESOLVED) * (1 + step * *change++);
  }
  return pass(task, c, NULL);
}

/* out = a change less what a pass makes of it, when each state keeps its probability. */
static mq_status apply(mq_task *task, const void *context, const double *change, double *out) {
  corrector *c = *(corrector *const *)context;
  const mq_backlog *moved = &c->walk->backlog;
  double step = 0.5 / fmax(largest_magnitude(change, unknowns(c)), 1e-100);
  c->passes++;
  MQ_TRY(pass_scaled(task, c, change, step));
  for (size_t s = 0; s < moved->states; s++) {
    double *after = mq_backlog_row(moved, s), chance = c->walk->system->process->stationary[s];
    mq_axpy(after, -1, mq_backlog_row(&c->scale_image, s), moved->levels);
    double gained = chance > 0 ? mq_backlog_state(moved, s) / chance : 0;
    mq_axpy(after, -gained, mq_backlog_row(&c->image, s), moved->levels);
    const double *before = mq_backlog_row(&c->law, s);
    for (size_t y = 0; y < moved->levels; y++) {
      *out++ = *change++ - after[y] / (step * (before[y] + MQ_UNRESOLVED));
    }
  }
  return MQ_OK;
}

/* Leaves in `change` what a plain pass does to the law. */
static mq_status find_residual(mq_task *task, corrector *c) {
  c->defect = 0;
  MQ_TRY(mq_backlog_copy(task, c->walk->pool, &c->walk->backlog, &c->law));
  MQ_TRY(pass(task, c, &c->defect));
  mq_walk_restore_states(c->walk);
  MQ_TRY(mq_backlog_copy(task, &task->scratch, &c->image, &c->walk->backlog));
  double *change = c->change;
  for (size_t s = 0; s < c->law.states; s++) {
    const double *before = mq_backlog_row(&c->law, s), *after = mq_backlog_row(&c->image, s);
    for (size_t y = 0; y < c->law.levels; y++) {
      *change++ = (after[y] - before[y]) / (before[y] + MQ_UNRESOLVED);
    }
  }
  return MQ_OK;
}

/* Solves for the change that cancels the residual, and makes it. */
static mq_status correct(mq_task *task, corrector *c) {
  MQ_TRY(pass_scaled(task, c, c->change, 0));
  MQ_TRY(mq_backlog_copy(task, &task->scratch, &c->scale_image, &c->walk->backlog));
  c->passes = 0;
  MQ_TRY(mq_gmres(task, (mq_operator){unknowns(c), apply, &c}, c->change, GMRES_TOLERANCE));
  const double *change = c->change;
  for (size_t s = 0; s < c->law.states; s++) {
    double *row = mq_backlog_row(&c->law, s);
    for (size_t y = 0; y < c->law.levels; y++) {
      row[y] = fmax(row[y] + *change++ * (row[y] + MQ_UNRESOLVED), row[y] * GMRES_TOLERANCE);
    }
  }
  return MQ_OK;
}

/* Returns false if the window would be too wide, or on failure. */
static bool set_window(mq_task *task, corrector *c, size_t levels) {
  if ((double)(levels * c->law.states) > MQ_MAX_UNKNOWNS) return false;
  mq_pool_give_back(&task->scratch, c->change);
  c->change = mq_vector(task, levels * c->law.states);
  return c->change && mq_backlog_extend(task, &task->scratch, &c->law, levels) == MQ_OK;
}

static bool widen(mq_task *task, corrector *c) {
  const mq_system *system = c->walk->system;
  size_t levels = c->law.levels, widest = (size_t)(system->buffer - system->capacity[0]) + 1;
  bool far_too_narrow = c->defect > 0.1 && isfinite(c->defect);
  return set_window(task, c,
                    mq_min_size(levels + (far_too_narrow ? levels : levels / 2) + 1, widest));
}

/* Corrects the law in its window. Returns the error, or infinity if the window is too narrow, the
 * budget is spent or the task has failed. */
static double refine(mq_task *task, corrector *c, double budget) {
  for (double error = INFINITY, before = INFINITY;;) {
    if (c->walk->work > budget || find_residual(task, c) != MQ_OK) return INFINITY;
    if (isinf(c->defect) || c->defect > fmax(WIDE_ENOUGH, error / 30)) return INFINITY;
    double residual = largest_magnitude(c->change, unknowns(c));
    if (error < TOLERANCE || (residual < ROUNDING && error > before / 2 && isfinite(error))) {
      return c->defect > WIDE_ENOUGH ? INFINITY : error + ROUNDING;
    }
    before = error;
    error = INFINITY;
    if (residual > FAR_OFF) {
      mq_backlog_copy(task, &task->scratch, &c->law, &c->image);
    } else if (correct(task, c) == MQ_OK && c->passes < GMRES_STEPS) {
      error = largest_magnitude(c->change, unknowns(c));
    } else {
      c->frames *= 2;
    }
  }
}

double mq_correct(mq_task *task, mq_walk *walk, double budget) {
  corrector c = {.walk = walk, .frames = (FEWEST_SLOTS_A_PASS - 1) / walk->system->slots + 1};
  if (mq_backlog_copy(task, &task->scratch, &c.law, &walk->backlog) != MQ_OK) return INFINITY;
  for (bool fits = set_window(task, &c, c.law.levels); fits; fits = widen(task, &c)) {
    double error = refine(task, &c, budget);
    if (isfinite(error) || walk->work > budget || task->status != MQ_OK) return error;
  }
  return INFINITY;
}
