#include "numeric/gmres.h"

#include <math.h>

#include "numeric/kernels.h"

enum { MAX_STEPS = 64 };

/* Arnoldi's basis, and its Hessenberg matrix made triangular by Givens rotations. */
typedef struct {
  mq_operator matrix;
  size_t steps;
  double *basis[MAX_STEPS + 1], *columns[MAX_STEPS];
  double cosines[MAX_STEPS], sines[MAX_STEPS], target[MAX_STEPS + 1];
} krylov;

/* Scales x to unit length, and returns the length that it had. */
static double normalise(double *x, size_t size) {
  double largest = 0;
  for (size_t i = 0; i < size; i++) largest = fabs(x[i]) > largest ? fabs(x[i]) : largest;
  if (largest < 1e-300) return 0;
  mq_scale(x, 1 / largest, size);
  double length = sqrt(mq_dot(x, x, size));
  mq_scale(x, 1 / length, size);
  return largest * length;
}

static void rotate(double *pair, double cosine, double sine) {
  double first = cosine * pair[0] + sine * pair[1];
  pair[1] = cosine * pair[1] - sine * pair[0];
  pair[0] = first;
}

static void triangulate(krylov *space, double *column) {
  size_t step = space->steps;
  for (size_t i = 0; i < step; i++) rotate(column + i, space->cosines[i], space->sines[i]);
  double radius = hypot(column[step], column[step + 1]);
  space->cosines[step] = column[step] / radius;
  space->sines[step] = column[step + 1] / radius;
  column[step] = radius;
  rotate(space->target + step, space->cosines[step], space->sines[step]);
}

static mq_status extend(mq_task *task, krylov *space) {
  size_t size = space->matrix.size, step = space->steps;
  double *next = mq_vector(task, size + step + 2);
  if (!next) return mq_failure(task);
  double *column = space->columns[step] = next + size;
  space->basis[step + 1] = next;
  MQ_TRY(space->matrix.apply(task, space->matrix.context, space->basis[step], next));
  for (size_t i = 0; i <= step; i++) {
    column[i] = mq_dot(next, space->basis[i], size);
    mq_axpy(next, -column[i], space->basis[i], size);
  }
  column[step + 1] = normalise(next, size);
  triangulate(space, column);
  space->steps++;
  return mq_work(task, 4 * (double)(size * (step + 2)));
}

/* Leaves the best vector of the space in place of its first basis vector. */
static void combine(krylov *space) {
  double *weights = space->target;
  for (size_t i = space->steps; i-- > 0;) {
    weights[i] /= space->columns[i][i];
    mq_axpy(weights, -weights[i], space->columns[i], i);
  }
  mq_scale(space->basis[0], weights[0], space->matrix.size);
  for (size_t i = 1; i < space->steps; i++) {
    mq_axpy(space->basis[0], weights[i], space->basis[i], space->matrix.size);
  }
}

mq_status mq_gmres(mq_task *task, mq_operator matrix, double *x, double tolerance) {
  double length = normalise(x, matrix.size);
  if (length == 0) return MQ_OK;
  mq_mark mark = mq_pool_mark(&task->scratch);
  krylov space = {.matrix = matrix, .basis = {x}, .target = {1}};
  size_t most = mq_min_size(matrix.size, MAX_STEPS);
  while (space.steps < most && fabs(space.target[space.steps]) > tolerance) {
    MQ_TRY(extend(task, &space));
  }
  combine(&space);
  mq_scale(x, length, matrix.size);
  mq_pool_rewind(&task->scratch, mark);
  return MQ_OK;
}
