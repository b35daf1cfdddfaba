/* Decimal numbers as tables spell them, read without the locale and without binary rounding. */
#ifndef MQ_DECIMAL_H
#define MQ_DECIMAL_H

#include <stdint.h>

#include "trace/chars.h"

/* digits x 10^exponent. Nineteen digits hold today's epoch in nanoseconds. */
typedef struct {
  uint64_t digits;
  int exponent;
  bool negative;
} mq_decimal;

/* Reads a whole field. `mark` is '.' or ','; the other, a space or an apostrophe may group
 * thousands. */
bool mq_decimal_parse(mq_chars text, char mark, mq_decimal *number);

/* Whether the field is a number under either mark. */
bool mq_is_decimal(mq_chars text);

/* Splits number x 10^shift into its nearest integer and the rest. False if that overflows. */
bool mq_decimal_round(mq_decimal number, int shift, int64_t *nearest, double *rest);

/* False unless the number is an integer that fits. */
bool mq_decimal_to_integer(mq_decimal number, int64_t *integer);

double mq_decimal_to_double(mq_decimal number);

#endif
