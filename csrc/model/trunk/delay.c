/* Mean delays by discipline, after the appendix of Fraser and Morgan, "Queueing and Framing
 * Disciplines for a Mixture of Data Traffic Types". FIFO is the Pollaczek-Khinchine formula; the
 * round robins add up the waits of rounds.c over the passes that a message takes. */
#include "model/trunk/delay.h"

#include <float.h>
#include <math.h>

#include "model/trunk/rounds.h"

static bool is_bounded(const mq_trunk *trunk, double length) {
  return !mq_saturates(mq_trunk_favours(trunk, length) ? trunk->first_load : trunk->load);
}

mq_status mq_trunk_check_stable(mq_task *task, const mq_trunk *trunk) {
  for (size_t i = 0; i < trunk->class_count; i++) {
    if (is_bounded(trunk, trunk->classes[i].longest)) return MQ_OK;
  }
  return mq_fail(task, MQ_UNSTABLE,
                 "the load is %.6g with overhead, and no class has a finite delay; lower the "
                 "nominal load from %.6g to below %.6g, or raise the speed",
                 trunk->load, trunk->nominal_load, 1 / trunk->expansion);
}

/* What the rounding of the load itself does to a wait. */
static double rounding_error(double load) { return 2 * DBL_EPSILON / (1 - load); }

static mq_status check_error(mq_task *task, double load, double solver_error) {
  double error = solver_error + rounding_error(load);
  if (error <= (load > 1 - 1e-4 ? 1e-6 : 1e-9)) return task->status;
  return mq_fail(task, MQ_INACCURATE,
                 "at a load of %.15g with overhead, the delays have a relative error of %.1g; "
                 "move the load further from 1, or bring packets and lengths nearer in size",
                 load, error);
}

static double fifo_wait(mq_task *task, const mq_trunk *trunk) {
  double squares = 0;
  for (size_t i = 0; i < trunk->class_count; i++) {
    squares += trunk->classes[i].rate * trunk->classes[i].wire_square;
  }
  check_error(task, trunk->load, 0);
  return squares / (2 * (1 - trunk->load));
}

static double priority_wait(mq_task *task, mq_trunk_analysis *analysis) {
  mq_trunk *trunk = &analysis->trunk;
  if (analysis->priority_wait) return *analysis->priority_wait;
  mq_passes passes;
  if (check_error(task, trunk->first_load, 0) != MQ_OK) return NAN;
  if (mq_passes_tabulate(task, trunk, 0, &passes) != MQ_OK) return NAN;
  double wait = mq_priority_wait(task, trunk, &passes);
  if (task->status != MQ_OK) return NAN;
  analysis->priority_wait = mq_reserve(task, &trunk->pool, 1, sizeof wait);
  if (analysis->priority_wait) *analysis->priority_wait = wait;
  return wait;
}

static mq_status solve_rounds(mq_task *task, const mq_trunk *trunk, double least, mq_passes *passes,
                              mq_rounds *rounds) {
  MQ_TRY(check_error(task, trunk->load, 0));
  MQ_TRY(mq_passes_tabulate(task, trunk, least, passes));
  return mq_trunk_has_priority(trunk) ? mq_rounds_with_priority(task, trunk, passes, rounds)
                                      : mq_rounds_plain(task, trunk, passes, rounds);
}

static long double discrete_wait(mq_packets packets, mq_points points, const double *pass_waits) {
  long double wait = 0;
  for (size_t i = 0; i < points.count; i++) {
    wait += points.weights[i] * pass_waits[(size_t)mq_pass_count(packets, points.values[i]) - 1];
  }
  return wait;
}

static long double exponential_wait(mq_packets packets, double mean, const double *waits,
                                    size_t count, double later) {
  long double wait = 0, reach = 1, ends = 1;
  for (size_t pass = 0; pass < count && reach > 1e-320L; pass++) {
    if (pass < packets.count) ends = mq_exponential_bite(&packets.listed[pass], mean).ends;
    wait += reach * waits[pass];
    reach -= reach * ends;
  }
  return wait + reach * later / ends;
}

static void accumulate(double *totals, const double *waits, size_t count) {
  long double total = 0;
  for (size_t pass = 0; pass < count; pass++) totals[pass] = (double)(total += waits[pass]);
}

static mq_status solve_classes(mq_task *task, mq_trunk_analysis *analysis) {
  if (analysis->class_waits) return MQ_OK;
  mq_trunk *trunk = &analysis->trunk;
  mq_passes passes;
  mq_rounds rounds;
  MQ_TRY(solve_rounds(task, trunk, 0, &passes, &rounds));
  MQ_TRY(check_error(task, trunk->load, rounds.error));
  double *waits = mq_alloc(task, &trunk->pool, trunk->class_count + passes.count, sizeof(double));
  if (!waits) return mq_failure(task);
  double *totals = waits + trunk->class_count;
  const double *later = rounds.waits + passes.count;
  accumulate(totals, rounds.waits, passes.count);
  for (const mq_length_part *part = trunk->parts; part < trunk->parts + trunk->part_count; part++) {
    long double wait =
        part->points.count > 0
            ? discrete_wait(trunk->packets, part->points, totals)
            : exponential_wait(trunk->packets, part->mean, rounds.waits, passes.count, *later++);
    waits[part->owner] += (double)(part->weight * wait);
    MQ_TRY(mq_work(task, 20 * (double)(passes.count + part->points.count)));
  }
  analysis->class_waits = waits;
  analysis->pass_waits = totals;
  analysis->pass_count = passes.count;
  analysis->error = rounds.error + rounding_error(trunk->load);
  return MQ_OK;
}

/* Sets the wait of a message of up to this length, if that needs no round robin. */
static bool waits_simply(mq_task *task, mq_trunk_analysis *analysis, double length, double *wait) {
  const mq_trunk *trunk = &analysis->trunk;
  if (!is_bounded(trunk, length)) {
    *wait = INFINITY;
  } else if (trunk->discipline == MQ_FIFO) {
    *wait = fifo_wait(task, trunk);
  } else if (mq_trunk_favours(trunk, length)) {
    *wait = priority_wait(task, analysis);
  } else {
    return false;
  }
  return true;
}

double mq_trunk_class_wait(mq_task *task, mq_trunk_analysis *analysis, size_t class) {
  double wait;
  if (waits_simply(task, analysis, analysis->trunk.classes[class].longest, &wait)) return wait;
  return solve_classes(task, analysis) == MQ_OK ? analysis->class_waits[class] : NAN;
}

/* The limit of the waits: a message that stays for ever gets the share 1 - load of the trunk. */
static double level_wait(const mq_trunk *trunk) {
  const mq_packet *last = mq_packet_of(trunk->packets, trunk->packets.count);
  return (last->size + last->overhead) * trunk->load / (1 - trunk->load);
}

/* How far the waits of passes end / 2 to end stray from their limit, over how far they may. */
static double unevenness(const mq_trunk *trunk, const double *waits, size_t end) {
  double level = level_wait(trunk), most = 0;
  for (size_t pass = end / 2; pass < end; pass++) most = fmax(most, fabs(waits[pass] - level));
  return most / (level * (1e-10 + 10 * rounding_error(trunk->load)) + DBL_MIN);
}

/* Whether they can level off in the longest table, even at four times their recent pace. */
static bool may_level_off(const mq_trunk *trunk, const double *waits, size_t count) {
  double late = unevenness(trunk, waits, count), early = unevenness(trunk, waits, count / 2);
  double quarters = 2 * (MQ_MAX_PASSES / (double)count - 1);
  return count < MQ_MAX_PASSES && (late >= early || late * pow(late / early, 4 * quarters) <= 1);
}

/* Lengthens the table until it holds the message, or its waits have levelled off. */
static double long_message_wait(mq_task *task, const mq_trunk_analysis *analysis, double needed) {
  const mq_trunk *trunk = &analysis->trunk;
  mq_mark mark = mq_pool_mark(&task->scratch);
  for (size_t count = 4 * analysis->pass_count + 256;; count *= 4) {
    mq_passes passes;
    mq_rounds rounds;
    double least = fmin(fmin((double)count, MQ_MAX_PASSES), needed);
    if (solve_rounds(task, trunk, least, &passes, &rounds) != MQ_OK) return NAN;
    if (check_error(task, trunk->load, rounds.total_error) != MQ_OK) return NAN;
    double rest = needed - (double)passes.count;
    if (rest == 0 || unevenness(trunk, rounds.waits, passes.count) <= 1) {
      accumulate(rounds.waits, rounds.waits, passes.count);
      return rounds.waits[passes.count - 1] + rest * level_wait(trunk);
    }
    if (needed > MQ_MAX_PASSES && !may_level_off(trunk, rounds.waits, passes.count)) break;
    mq_pool_rewind(&task->scratch, mark);
  }
  mq_task_record(
      task, MQ_LIMIT,
      "length takes %.6g packets, but at this load the limit is %d; ask for a shorter one", needed,
      MQ_MAX_PASSES);
  return NAN;
}

double mq_trunk_message_wait(mq_task *task, mq_trunk_analysis *analysis, double length) {
  double wait, needed = mq_pass_count(analysis->trunk.packets, length);
  if (waits_simply(task, analysis, length, &wait)) return wait;
  if (solve_classes(task, analysis) != MQ_OK) return NAN;
  if (needed > (double)analysis->pass_count) return long_message_wait(task, analysis, needed);
  return analysis->pass_waits[(size_t)needed - 1];
}

double mq_trunk_error(mq_task *task, mq_trunk_analysis *analysis) {
  const mq_trunk *trunk = &analysis->trunk;
  const double summing = 1e-14;
  if (mq_saturates(trunk->load)) return summing + rounding_error(trunk->first_load);
  if (trunk->discipline == MQ_FIFO) return summing + rounding_error(trunk->load);
  return solve_classes(task, analysis) == MQ_OK ? summing + analysis->error : NAN;
}
