/* The measures as the user gets them: from tables deep enough for each, and remembered. */
#include <math.h>

#include "dist/algebra.h"
#include "model/slotted/extremes.h"
#include "model/slotted/model.h"
#include "model/slotted/places.h"

static const double OMITTED[MQ_DEPTHS] = {1e-46, 1e-130, 1e-295};
/* In multiply-adds: for what is promised, and for a loss far below 1e-30. */
static const double MOST_WORK = 1e12, MOST_OPTIONAL_WORK = 2e11;

static mq_solution *tabulated(mq_task *task, mq_slotted *model, int depth) {
  if (model->solutions[depth]) return model->solutions[depth];
  /* In very light or very steady traffic, rare events decide the means and variances. */
  double slots = (double)model->problem.pattern.slots;
  double rarity = model->variance > 0 ? fmin(1, 1e9 * model->variance / slots) : 1;
  double omitted = fmax(OMITTED[depth] * rarity, 1e-305 * slots);
  mq_solution *solution = mq_solution_new(task, &model->problem, omitted);
  if (model->solutions[depth]) { /* by a hook that ran meanwhile */
    mq_solution_free(solution);
  } else {
    model->solutions[depth] = solution;
  }
  return solution ? model->solutions[depth] : NULL;
}

static mq_solution *solved(mq_task *task, mq_slotted *model, int depth) {
  mq_solution *solution = tabulated(task, model, depth);
  return solution && mq_solution_solve(task, solution, MOST_WORK) == MQ_OK ? solution : NULL;
}

static size_t own_slot(const mq_slotted *model, size_t slot) {
  size_t slots = model->problem.pattern.slots;
  return slot == model->slots ? slots : slot % slots;
}

static mq_question question_of(const mq_slotted *model, mq_probe probe, size_t slot) {
  bool one_input = model->problem.traffic->input_count == 0;
  if (one_input && probe == MQ_INPUT_UNITS) probe = MQ_ALL_UNITS;
  return (mq_question){&model->problem, probe, own_slot(model, slot)};
}

static bool is_whole_frame(mq_question q) { return q.slot == q.problem->pattern.slots; }

/* A table that fades out at an end was cut there, and its law really goes on to the extreme. */
static mq_law *law_of(mq_task *task, const mq_table *table, int64_t grain, mq_window extreme,
                      double cut) {
  const double faded = 1e-12;
  mq_law *law = mq_law_table(task, table);
  if (!law) return NULL;
  double low = floor(extreme.low / (double)grain), high = ceil(extreme.high / (double)grain);
  bool cut_below = low < law->min && mq_law_mass(task, law, law->min) < faded;
  bool cut_above = high != law->max && mq_law_mass(task, law, law->max) < faded;
  if (cut_below) law->min = low;
  if (cut_above) law->max = high;
  if (cut_below || cut_above) law->cut = fmax(law->cut, cut);
  if (grain == 1) return law;
  mq_law *scaled = mq_law_affine(task, law, (double)grain, 0);
  mq_law_release(law);
  return scaled;
}

static mq_law *remember(mq_law **known, mq_law *law) {
  if (!*known) *known = mq_law_retain(law);
  return law;
}

mq_law *mq_slotted_occupancy(mq_task *task, mq_slotted *model, size_t slot) {
  bool whole = slot == model->slots;
  if (whole && model->occupancy) return mq_law_retain(model->occupancy);
  mq_solution *solution = solved(task, model, 0);
  mq_table table;
  slot = own_slot(model, slot);
  if (!solution || mq_measure_occupancy(task, solution, slot, &table) != MQ_OK) return NULL;
  table.cut = model->cut;
  mq_window extreme = mq_extreme_occupancy(&model->problem, model->extremes, slot);
  mq_law *law = law_of(task, &table, solution->grain, extreme, solution->omitted);
  return whole ? remember(&model->occupancy, law) : law;
}

static bool any_arrive(mq_task *task, mq_question q) {
  const mq_problem *problem = q.problem;
  for (size_t k = 0; k < problem->kinds; k++) {
    bool asked = is_whole_frame(q) || k == problem->kind[q.slot];
    if (asked && mq_places_rate(task, &problem->traffic[k], q.probe) > 0) return true;
  }
  return false;
}

static mq_status shares_at(mq_task *task, mq_slotted *model, mq_question q, int depth, double work,
                           mq_shares *shares) {
  *shares = (mq_shares){0, 1};
  if (isinf(model->problem.buffer) || !any_arrive(task, q)) return task->status;
  mq_solution *solution = tabulated(task, model, depth);
  if (!solution) return mq_failure(task);
  if (solution->steps.buffer == MQ_NO_BUFFER) return MQ_OK;
  MQ_TRY(mq_solution_solve(task, solution, work));
  return mq_measure_shares(task, solution, q, shares);
}

static bool worth_deepening(const mq_solution *solution) {
  const double growth = 10; /* of a table's length, and so its square of a convolution's cost */
  double widest = mq_steps_widest(&solution->steps) * (double)solution->grain;
  return growth * widest * fmax(widest, 1000) < MOST_OPTIONAL_WORK;
}

/* A loss near the cut is far below 1e-30, so if deeper tables cost too much it stands as it is. */
static mq_status find_shares(mq_task *task, mq_slotted *model, mq_question q, mq_shares *shares) {
  MQ_TRY(shares_at(task, model, q, 0, MOST_WORK, shares));
  for (int depth = 1; depth < MQ_DEPTHS && shares->lost < 1e12 * OMITTED[depth - 1]; depth++) {
    if (!model->solutions[depth - 1] || !worth_deepening(model->solutions[depth - 1])) break;
    mq_shares deeper;
    if (shares_at(task, model, q, depth, MOST_OPTIONAL_WORK, &deeper) != MQ_OK) {
      if (model->solutions[depth] && model->solutions[depth]->budget.exceeded) task->status = MQ_OK;
      break;
    }
    *shares = deeper;
  }
  return task->status;
}

static mq_shares shares_of(mq_task *task, mq_slotted *model, mq_question q) {
  mq_shares *known = &model->shares[q.probe], shares;
  if (is_whole_frame(q) && known->lost + known->accepted > 0) return *known;
  if (find_shares(task, model, q, &shares) != MQ_OK) return (mq_shares){NAN, NAN};
  if (is_whole_frame(q)) *known = shares;
  return shares;
}

/* An empty batch counts as a batch, and is always accepted. */
static double share_not_empty(mq_task *task, mq_question q) {
  const mq_problem *problem = q.problem;
  size_t first = is_whole_frame(q) ? 0 : q.slot, end = is_whole_frame(q) ? q.slot : q.slot + 1;
  long double not_empty = 0, all = 0;
  for (size_t i = first; i < end; i++) {
    const mq_traffic *traffic = &problem->traffic[problem->kind[i]];
    not_empty += mq_places_rate(task, traffic, q.probe);
    all += mq_places_batches(traffic);
  }
  return (double)(not_empty / all);
}

double mq_slotted_loss(mq_task *task, mq_slotted *model, mq_probe probe, size_t slot) {
  mq_question q = question_of(model, probe, slot);
  double lost = shares_of(task, model, q).lost;
  return lost > 0 && probe == MQ_INPUT_BATCHES ? lost * share_not_empty(task, q) : lost;
}

double mq_slotted_carried_load(mq_task *task, mq_slotted *model) {
  mq_shares shares = shares_of(task, model, question_of(model, MQ_ALL_UNITS, model->slots));
  double carried = mq_slotted_load(model) * shares.accepted;
  return carried > 1 ? 1 : carried;
}

/* Delay is conditional on acceptance, which magnifies the cut. */
static mq_law *find_delay(mq_task *task, mq_slotted *model, mq_question q, mq_window extreme) {
  for (int depth = 0; depth < MQ_DEPTHS; depth++) {
    mq_solution *solution = solved(task, model, depth);
    mq_table table;
    if (!solution || mq_measure_delay(task, solution, q, &table) != MQ_OK) return NULL;
    double accepted = solution->start.series.period > 0 || solution->start.gap.length > 0
                          ? 1
                          : mq_sum(table.weights, table.count);
    table.cut = model->cut;
    double cut = solution->omitted / accepted;
    if (cut <= 1e-42) return law_of(task, &table, 1, extreme, cut);
  }
  mq_task_record(task, MQ_INACCURATE,
                 "muxq.slotted: the buffer of %.0f accepts these arrivals never, or too rarely to "
                 "resolve their delay; enlarge it",
                 model->problem.buffer);
  return NULL;
}

mq_law *mq_slotted_delay(mq_task *task, mq_slotted *model, mq_probe probe, size_t slot) {
  mq_question q = question_of(model, probe, slot);
  if (is_whole_frame(q) && model->delay[q.probe]) return mq_law_retain(model->delay[q.probe]);
  mq_window extreme = mq_extreme_delay(task, q.problem, model->extremes, q.probe, q.slot);
  if (extreme.low > extreme.high) {
    char place[48] = "any slot";
    if (!is_whole_frame(q)) mq_format(place, sizeof place, "slot %zu", slot + 1);
    mq_task_record(task, MQ_INVALID,
                   "muxq.slotted: no %s in %s, so there is no delay; see arrivals and buffer",
                   !any_arrive(task, q)        ? "unit arrives"
                   : probe == MQ_INPUT_BATCHES ? "batch is ever accepted whole"
                                               : "unit is ever accepted",
                   place);
    return NULL;
  }
  mq_law *law = find_delay(task, model, q, extreme);
  return is_whole_frame(q) ? remember(&model->delay[q.probe], law) : law;
}

double mq_slotted_error(mq_task *task, mq_slotted *model) {
  const double series_or_transform = 1e-11;
  const mq_solution *solution = solved(task, model, 0);
  return solution ? model->rounding + solution->start.error + series_or_transform : NAN;
}
