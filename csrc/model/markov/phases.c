#include "model/markov/phases.h"

#include <stdlib.h>

#include "numeric/kernels.h"

static mq_phase make_phase(const mq_system *system, size_t slot, size_t state) {
  const mq_emission *emission = &system->emissions[state];
  int64_t capacity = system->capacity[(slot + 1) % system->slots];
  int64_t lowest = (int64_t)emission->low - capacity;
  int64_t highest = lowest + (int64_t)emission->count - 1;
  return (mq_phase){.slot = slot,
                    .state = state,
                    .lowest = lowest,
                    .highest = highest,
                    .mass = emission->mass,
                    .ceiling = system->buffer - capacity,
                    .entries = highest > 1 ? (size_t)highest : 1};
}

static double chance_of_step(const mq_system *system, const mq_phase *from, const mq_phase *to) {
  if (to->slot != (from->slot + 1) % system->slots) return 0;
  return system->into[to->state * system->states + from->state];
}

typedef struct {
  const mq_system *system;
  mq_phase *all;
  size_t count, claimed; /* the phases before `claimed` belong to a class */
} search;

static void claim(search *s, size_t index, int64_t height) {
  mq_phase found = s->all[index];
  s->all[index] = s->all[s->claimed];
  found.height = height;
  s->all[s->claimed++] = found;
}

/* Follows steps in both directions, since a step too rare for a double may be missing in one. */
static void claim_class(search *s) {
  size_t first = s->claimed;
  claim(s, first, 0);
  for (size_t i = first; i < s->claimed; i++) {
    for (size_t j = s->claimed; j < s->count; j++) {
      if (chance_of_step(s->system, &s->all[i], &s->all[j]) > 0) {
        claim(s, j, s->all[i].height + s->all[j].lowest);
      } else if (chance_of_step(s->system, &s->all[j], &s->all[i]) > 0) {
        claim(s, j, s->all[i].height - s->all[i].lowest);
      }
    }
  }
}

static size_t find_lattice(const mq_phases *phases) {
  uint64_t lattice = 0;
  for (size_t b = 0; b < phases->count && lattice != 1; b++) {
    const mq_phase *to = &phases->at[b];
    for (int64_t k = 1; k <= to->highest - to->lowest; k++) {
      if (to->mass[k] > 0) lattice = mq_gcd(lattice, (uint64_t)k);
    }
    for (size_t a = 0; a < phases->count; a++) {
      if (phases->into[b * phases->count + a] == 0) continue;
      lattice = mq_gcd(lattice, (uint64_t)llabs(phases->at[a].height + to->lowest - to->height));
    }
  }
  return (size_t)lattice;
}

static mq_status describe_class(mq_task *task, const search *s, size_t first, mq_phases *phases) {
  size_t count = s->claimed - first;
  *phases = (mq_phases){.count = count, .at = s->all + first, .lowest_ceiling = MQ_NO_BUFFER};
  phases->into = mq_vector(task, count * count);
  if (!phases->into) return mq_failure(task);
  for (size_t b = 0; b < count; b++) {
    mq_phase *phase = &phases->at[b];
    phase->first_entry = phases->entries;
    phases->entries += phase->entries;
    if (phase->ceiling < phases->lowest_ceiling) phases->lowest_ceiling = phase->ceiling;
    if (phase->ceiling > phases->highest_ceiling) phases->highest_ceiling = phase->ceiling;
    if (phase->slot == 0) phases->weight += s->system->process->stationary[phase->state];
    for (size_t a = 0; a < count; a++) {
      phases->into[b * count + a] = chance_of_step(s->system, &phases->at[a], phase);
    }
  }
  phases->lattice = find_lattice(phases);
  return mq_work(task, 4 * (double)(count * s->count));
}

mq_status mq_phases_split(mq_task *task, const mq_system *system, mq_phases **classes,
                          size_t *count) {
  size_t most = system->slots * system->states;
  search s = {.system = system, .all = mq_alloc(task, &task->scratch, most, sizeof(mq_phase))};
  *classes = mq_alloc(task, &task->scratch, most, sizeof(mq_phases));
  if (!s.all || !*classes) return mq_failure(task);
  for (size_t i = 0; i < most; i++) {
    size_t slot = i / system->states, state = i % system->states;
    if (system->process->stationary[state] > 0) s.all[s.count++] = make_phase(system, slot, state);
  }
  for (*count = 0; s.claimed < s.count; ++*count) {
    size_t first = s.claimed;
    claim_class(&s);
    MQ_TRY(describe_class(task, &s, first, *classes + *count));
  }
  return MQ_OK;
}
