/* A level costs entries * exits * landings multiply-adds, in one matrix product. Going down a level
 * moves every entry and every exit by one place, so the front is a window that slides through its
 * store and is seldom copied. Nothing is subtracted. */
#include "model/markov/front.h"

#include <string.h>

#include "model/markov/visits.h"
#include "numeric/chain.h"

mq_status mq_landings_list(mq_task *task, const mq_phases *phases, bool at_ceiling,
                           mq_landings *landings) {
  size_t *space = mq_alloc(task, &task->scratch, 2 * phases->count + 1, sizeof(size_t));
  if (!space) return mq_failure(task);
  *landings = (mq_landings){.phase = space, .first_exit = space + phases->count};
  for (size_t a = 0; a < phases->count; a++) {
    int64_t depth = -phases->at[a].lowest;
    int64_t drop = phases->highest_ceiling - phases->at[a].ceiling;
    if (at_ceiling && drop > depth) depth = drop;
    if (depth < 0) continue;
    landings->phase[landings->count++] = a;
    landings->exits += (size_t)depth + 1;
    landings->first_exit[landings->count] = landings->exits;
  }
  return MQ_OK;
}

double mq_front_cost(const mq_phases *phases, const mq_landings *landings) {
  enum { OVERHEAD = 16 }; /* the passes over memory, as so many further landings */
  double n = (double)phases->count, down = (double)landings->count;
  double exits = (double)landings->exits, entries = (double)phases->entries;
  return exits * (entries * (down + OVERHEAD) + n * (n + 8 * OVERHEAD) + down * down) +
         4 * down * down * down + 1e4;
}

mq_status mq_front_new(mq_task *task, const mq_phases *phases, bool at_ceiling, mq_front *front) {
  *front = (mq_front){.phases = phases};
  MQ_TRY(mq_landings_list(task, phases, at_ceiling, &front->landings));
  size_t exits = front->landings.exits, down = front->landings.count;
  size_t room = (exits + exits / 8 + 8) * phases->entries + 1;
  front->store = mq_vector(task, room);
  front->after_jump = mq_vector(task, exits * phases->count);
  front->after_landing = mq_vector(task, exits * phases->count);
  front->gathered = mq_vector(task, exits * down);
  front->resolved = mq_vector(task, exits * down);
  front->moves = mq_vector(task, down * down);
  front->leaving = mq_vector(task, MQ_VISITS_SPACE * down);
  MQ_TRY(task->status);
  front->at = front->store + 1;
  front->store_end = front->store + room;
  return MQ_OK;
}

void mq_front_narrow(mq_front *narrow, const mq_front *wide) {
  const mq_landings *to = &narrow->landings;
  size_t entries = narrow->phases->entries;
  for (size_t t = 0; t < to->count; t++) {
    memcpy(narrow->at + to->first_exit[t] * entries,
           wide->at + wide->landings.first_exit[to->phase[t]] * entries,
           (to->first_exit[t + 1] - to->first_exit[t]) * entries * sizeof(double));
  }
}

static void spread_on_lattice(const mq_front *front, size_t entry, int64_t offset) {
  const mq_landings *landings = &front->landings;
  double *chances = front->at + entry, valid = 0;
  size_t stride = front->phases->entries;
  for (size_t t = 0; t < landings->count; t++) {
    int64_t fall = offset + front->phases->at[landings->phase[t]].height;
    for (size_t e = landings->first_exit[t]; e < landings->first_exit[t + 1]; e++, fall++) {
      chances[e * stride] = fall % (int64_t)front->phases->lattice == 0;
      valid += chances[e * stride];
    }
  }
  for (size_t e = 0; valid > 0 && e < landings->exits; e++) chances[e * stride] /= valid;
}

void mq_front_keep_lattice(mq_front *front) {
  for (size_t a = 0; a < front->phases->count; a++) {
    const mq_phase *phase = &front->phases->at[a];
    for (size_t k = 0; k < phase->entries; k++) {
      spread_on_lattice(front, phase->first_entry + k, (int64_t)k + 1 - phase->height);
    }
  }
}

/* Jumps up pass through the front. */
static void follow_rises(const mq_front *front, int64_t level) {
  const mq_phases *phases = front->phases;
  size_t n = phases->count;
  for (size_t a = 0; a < n; a++) {
    const mq_phase *phase = &phases->at[a];
    if (phase->highest < 1 || level >= phase->ceiling) continue;
    int64_t least = phase->lowest > 1 ? phase->lowest : 1;
    size_t count = (size_t)(phase->highest - least) + 1;
    const double *mass = phase->mass + (least - phase->lowest);
    const double *entry = front->at + phase->first_entry + (least - 1);
    for (size_t e = 0; e < front->landings.exits; e++, entry += phases->entries) {
      front->after_jump[e * n + a] = count == 1 ? *mass * *entry : mq_dot(mass, entry, count);
    }
  }
}

/* Other jumps, and those that a ceiling stops, are exits themselves. */
static void follow_falls(const mq_front *front, int64_t level) {
  size_t n = front->phases->count;
  for (size_t t = 0; t < front->landings.count; t++) {
    size_t a = front->landings.phase[t];
    const mq_phase *phase = &front->phases->at[a];
    int64_t room = phase->ceiling - level;
    int64_t last = room <= 0 || phase->highest < 0 ? phase->highest : 0;
    for (int64_t jump = phase->lowest; jump <= last; jump++) {
      size_t exit = front->landings.first_exit[t] + (size_t) - (jump < room ? jump : room);
      front->after_jump[exit * n + a] += phase->mass[jump - phase->lowest];
    }
  }
}

/* Finds where the walk is next at or below the level, from each phase that has landed on it. */
static void look_ahead(const mq_front *front, int64_t level) {
  const mq_landings *landings = &front->landings;
  size_t n = front->phases->count, exits = landings->exits, down = landings->count;
  memset(front->after_jump, 0, exits * n * sizeof(double));
  memset(front->after_landing, 0, exits * n * sizeof(double));
  follow_rises(front, level);
  follow_falls(front, level);
  mq_gemm((mq_matrix){front->after_landing, n}, (mq_matrix){front->after_jump, n},
          (mq_matrix){front->phases->into, n}, exits, n, n);
  for (size_t e = 0; e < exits; e++) {
    const double *row = front->after_landing + e * n;
    for (size_t t = 0; t < down; t++) front->gathered[e * down + t] = row[landings->phase[t]];
  }
}

/* Moves the returns to the level out of `gathered` into `moves`, and sums what is left. */
static void split_returns(const mq_front *front) {
  const mq_landings *landings = &front->landings;
  size_t down = landings->count;
  for (size_t to = 0; to < down; to++) {
    double *returns = front->gathered + landings->first_exit[to] * down;
    for (size_t from = 0; from < down; from++) front->moves[from * down + to] = returns[from];
    memset(returns, 0, down * sizeof(double));
  }
  memset(front->leaving, 0, down * sizeof(double));
  for (size_t e = 0; e < landings->exits; e++) {
    mq_axpy(front->leaving, 1, front->gathered + e * down, down);
  }
}

/* A jump past a ceiling lands on it. */
static void lower_to_ceiling(const mq_front *front, size_t a) {
  const mq_phase *phase = &front->phases->at[a];
  for (size_t e = 0; e < front->landings.exits; e++) {
    double *entry = front->at + e * front->phases->entries + phase->first_entry;
    for (size_t k = 1; k < phase->entries; k++) entry[k] = e == front->landings.first_exit[a];
  }
}

/* Each phase's highest entry falls out of reach, and the level becomes its lowest. */
static void add_entries(mq_front *front, int64_t level) {
  const mq_phases *phases = front->phases;
  front->at--;
  for (size_t e = 0; e < front->landings.exits; e++) {
    double *row = front->at + e * phases->entries;
    const double *found = front->after_landing + e * phases->count;
    for (size_t a = 0; a < phases->count; a++) row[phases->at[a].first_entry] = found[a];
  }
  for (size_t a = 0; level >= phases->lowest_ceiling && a < phases->count; a++) {
    if (phases->at[a].ceiling == level) lower_to_ceiling(front, a);
  }
}

/* The exits onto the level, now empty, become the deepest exits of the phases before them. */
static void drop_exits(mq_front *front) {
  size_t entries = front->phases->entries, kept = mq_front_size(front) - entries;
  front->at += entries;
  if (front->at + kept + 2 * entries > front->store_end) {
    front->at = memmove(front->store + 1, front->at, kept * sizeof(double));
  }
  memset(front->at + kept, 0, entries * sizeof(double));
}

bool mq_front_remove(mq_front *front, int64_t level, double *record) {
  const mq_landings *landings = &front->landings;
  size_t entries = front->phases->entries, exits = landings->exits, down = landings->count;
  look_ahead(front, level);
  split_returns(front);
  if (!mq_expected_visits(front->moves, front->leaving, down)) return false;
  double *visits = record + down * entries;
  for (size_t to = 0; to < down; to++) {
    for (size_t t = 0; t < down; t++) visits[to * down + t] = front->moves[t * down + to];
  }
  memset(front->resolved, 0, exits * down * sizeof(double));
  mq_gemm((mq_matrix){front->resolved, down}, (mq_matrix){front->gathered, down},
          (mq_matrix){visits, down}, exits, down, down);
  add_entries(front, level);
  for (size_t t = 0; t < down; t++) {
    double *onto_level = front->at + landings->first_exit[t] * entries;
    memcpy(record + t * entries, onto_level, entries * sizeof(double));
    memset(onto_level, 0, entries * sizeof(double));
  }
  mq_gemm((mq_matrix){front->at, entries}, (mq_matrix){front->resolved, down},
          (mq_matrix){record, entries}, exits, entries, down);
  drop_exits(front);
  return true;
}

mq_status mq_front_floor(mq_task *task, mq_front *front, int64_t level, double *visits) {
  const mq_landings *landings = &front->landings;
  size_t down = landings->count;
  look_ahead(front, level);
  split_returns(front);
  for (size_t to = 0; to < down; to++) {
    for (size_t e = landings->first_exit[to]; e < landings->first_exit[to + 1]; e++) {
      for (size_t t = 0; t < down; t++)
        front->moves[t * down + to] += front->gathered[e * down + t];
    }
  }
  MQ_TRY(mq_chain_stationary(task, (mq_matrix){front->moves, down}, down, NULL, visits));
  if (level == 0 || mq_dot(visits, front->leaving, down) < 1e-50) return MQ_OK;
  return mq_fail(task, MQ_INACCURATE,
                 "the process keeps some states for over 1e100 slots; make its "
                 "rarest transitions likelier");
}
