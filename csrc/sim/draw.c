#include "sim/draw.h"

#include <math.h>

void mq_ziggurat_build(mq_ziggurat *ziggurat) {
  const double tail_start = 7.69711747013104972; /* makes the top layer end at height 1 */
  double *widths = ziggurat->widths, *heights = ziggurat->heights;
  double area = (tail_start + 1) * exp(-tail_start);
  widths[0] = tail_start + 1;
  heights[0] = 0;
  for (size_t layer = 1; layer < MQ_LAYERS; layer++) {
    heights[layer] = heights[layer - 1] + area / widths[layer - 1];
    widths[layer] = -log(heights[layer]);
  }
  widths[MQ_LAYERS] = 0;
  heights[MQ_LAYERS] = 1;
}

double mq_draw_edge(const mq_ziggurat *ziggurat, mq_random *random, size_t layer, double x) {
  if (layer == 0) return ziggurat->widths[1] + mq_draw_exponential(ziggurat, random);
  double low = ziggurat->heights[layer], high = ziggurat->heights[layer + 1];
  bool under_curve = low + (high - low) * mq_random_uniform(random) < exp(-x);
  return under_curve ? x : mq_draw_exponential(ziggurat, random);
}

static size_t column_count(const mq_length_part *part, const double *shares) {
  if (shares[part->owner] == 0) return 0;
  return part->points.count > 0 ? part->points.count : 1;
}

/* The masses have a mean of 1. */
static void list_columns(const mq_trunk *trunk, const double *shares, mq_message_table table,
                         double *masses) {
  mq_column *column = table.columns;
  for (const mq_length_part *part = trunk->parts; part < trunk->parts + trunk->part_count; part++) {
    bool exponential = part->points.count == 0;
    double mass = shares[part->owner] * part->weight * (double)table.count;
    for (size_t i = 0; i < column_count(part, shares); i++, column++) {
      double size = exponential ? part->mean : part->points.values[i];
      uint32_t own = (uint32_t)(column - table.columns);
      *column = (mq_column){UINT64_MAX, size, own, (uint16_t)part->owner, exponential};
      masses[own] = exponential ? mass : mass * part->points.weights[i];
    }
  }
}

static size_t next_heavy(const double *masses, size_t from, size_t count) {
  while (from < count && masses[from] < 1) from++;
  return from;
}

/* Tops up each light column from a heavy one, which may turn light itself. */
static void level_columns(mq_message_table table, double *masses) {
  size_t heavy = next_heavy(masses, 0, table.count);
  for (size_t next = 0; next < table.count; next++) {
    for (size_t light = next; light <= next && masses[light] < 1 && heavy < table.count;) {
      table.columns[light].keep = (uint64_t)(masses[light] * 0x1p64);
      table.columns[light].alias = (uint32_t)heavy;
      masses[heavy] = (masses[heavy] - 1) + masses[light];
      if (masses[heavy] >= 1) break;
      light = heavy;
      heavy = next_heavy(masses, heavy + 1, table.count);
    }
  }
}

mq_status mq_message_table_build(mq_task *task, const mq_trunk *trunk, const double *shares,
                                 mq_message_table *table) {
  table->count = 0;
  for (size_t i = 0; i < trunk->part_count; i++) {
    table->count += column_count(&trunk->parts[i], shares);
  }
  if (table->count > MQ_MAX_ENTRIES) {
    return mq_fail(task, MQ_LIMIT, "the length laws have %zu values, but the limit is %d",
                   table->count, MQ_MAX_ENTRIES);
  }
  table->columns = mq_reserve(task, &task->scratch, table->count, sizeof(mq_column));
  double *masses = mq_vector(task, table->count);
  if (!table->columns || !masses) return mq_failure(task);
  list_columns(trunk, shares, *table, masses);
  level_columns(*table, masses);
  mq_pool_give_back(&task->scratch, masses);
  return mq_work(task, 20 * (double)table->count);
}
