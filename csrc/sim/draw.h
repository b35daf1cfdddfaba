/* Random gaps and lengths in constant time, from tables that any thread may read. */
#ifndef MQ_DRAW_H
#define MQ_DRAW_H

#include "model/trunk/trunk.h"
#include "numeric/random.h"

enum { MQ_LAYERS = 256 };

/* Layers of equal area under exp(-x) (Marsaglia and Tsang, "The Ziggurat Method for Generating
 * Random Variables"). The lowest stands for the tail too. */
typedef struct {
  double widths[MQ_LAYERS + 1], heights[MQ_LAYERS + 1];
} mq_ziggurat;

void mq_ziggurat_build(mq_ziggurat *ziggurat);

/* Settles a point that fell outside the core of its layer. Not inlined, as it is rare. */
double mq_draw_edge(const mq_ziggurat *ziggurat, mq_random *random, size_t layer, double x);

/* An exponential value of mean 1. */
static inline double mq_draw_exponential(const mq_ziggurat *ziggurat, mq_random *random) {
  uint64_t bits = mq_random_bits(random);
  size_t layer = bits % MQ_LAYERS;
  double x = (double)(int64_t)(bits >> 11) * 0x1p-53 * ziggurat->widths[layer];
  if (__builtin_expect(x < ziggurat->widths[layer + 1], 1)) return x;
  mq_random copy = *random; /* so that the caller's generator can stay in registers */
  x = mq_draw_edge(ziggurat, &copy, layer, x);
  *random = copy;
  return x;
}

/* A column of Walker's alias table. */
typedef struct {
  uint64_t keep; /* the column's own share, of 2^64 */
  double size;   /* a length, or the mean of an exponential one */
  uint32_t alias;
  uint16_t class;
  bool exponential;
} mq_column;

typedef struct {
  mq_column *columns;
  size_t count;
} mq_message_table;

/* The messages of all classes in the given shares, which add up to 1. In scratch memory. */
mq_status mq_message_table_build(mq_task *task, const mq_trunk *trunk, const double *shares,
                                 mq_message_table *table);

static inline double mq_draw_length(mq_message_table table, const mq_ziggurat *ziggurat,
                                    mq_random *random, uint16_t *class) {
  uint64_t bits = mq_random_bits(random), fraction = bits * table.count;
  size_t own = ((bits >> 32) * table.count + (((bits & UINT32_MAX) * table.count) >> 32)) >> 32;
  size_t alias = table.columns[own].alias, kept = fraction < table.columns[own].keep;
  const mq_column *column = &table.columns[alias ^ ((alias ^ own) & -kept)];
  *class = column->class;
  return column->exponential ? column->size * mq_draw_exponential(ziggurat, random) : column->size;
}

#endif
