#include "trace/decimal.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { MAX_DIGITS = 19, MAX_EXPONENT = 9999 };

static const uint64_t POWERS_OF_TEN[MAX_DIGITS + 1] = {1U,
                                                       10U,
                                                       100U,
                                                       1000U,
                                                       10000U,
                                                       100000U,
                                                       1000000U,
                                                       10000000U,
                                                       100000000U,
                                                       1000000000U,
                                                       10000000000U,
                                                       100000000000U,
                                                       1000000000000U,
                                                       10000000000000U,
                                                       100000000000000U,
                                                       1000000000000000U,
                                                       10000000000000000U,
                                                       100000000000000000U,
                                                       1000000000000000000U,
                                                       10000000000000000000U};

/* Appends a run of digits, and returns its length. Digits past the nineteenth only scale. */
static size_t take_digits(mq_chars *text, bool fraction, mq_decimal *number) {
  const char *start = text->at;
  const char *at = start;
  uint64_t digits = number->digits;
  int dropped = 0;
  for (; at < text->end && mq_is_digit(*at); at++) {
    if (digits < POWERS_OF_TEN[MAX_DIGITS - 1]) {
      digits = digits * 10 + (uint64_t)(*at - '0');
    } else {
      dropped++;
    }
  }
  number->digits = digits;
  number->exponent += fraction ? dropped - (int)(at - start) : dropped;
  text->at = at;
  return (size_t)(at - start);
}

static bool take_whole_part(mq_chars *text, char mark, mq_decimal *number, size_t *length) {
  bool may_group = mq_chars_peek(*text) != '0';
  *length = take_digits(text, false, number);
  char group = mq_chars_peek(*text);
  if (group == mark || (group != '.' && group != ',' && group != ' ' && group != '\'')) return true;
  if (!may_group || *length < 1 || *length > 3) return false;
  while (mq_chars_take(text, group)) {
    if (take_digits(text, false, number) != 3) return false;
  }
  return true;
}

static bool take_minus(mq_chars *text) {
  return !mq_chars_take(text, '+') && mq_chars_take(text, '-');
}

static bool take_exponent(mq_chars *text, mq_decimal *number) {
  if (!mq_chars_take(text, 'e') && !mq_chars_take(text, 'E')) return true;
  bool negative = take_minus(text);
  mq_decimal power = {0};
  if (take_digits(text, false, &power) == 0 || power.digits > MAX_EXPONENT) return false;
  number->exponent += negative ? -(int)power.digits : (int)power.digits;
  return true;
}

bool mq_decimal_parse(mq_chars text, char mark, mq_decimal *number) {
  *number = (mq_decimal){.negative = take_minus(&text)};
  size_t length = 0;
  if (!take_whole_part(&text, mark, number, &length)) return false;
  if (mq_chars_take(&text, mark)) {
    size_t decimals = take_digits(&text, true, number);
    if (decimals == 0 && mark == ',') return false; /* a separator, as in "1, 2" */
    length += decimals;
  }
  return length > 0 && take_exponent(&text, number) && mq_chars_empty(text);
}

bool mq_is_decimal(mq_chars text) {
  mq_decimal number;
  return mq_decimal_parse(text, '.', &number) || mq_decimal_parse(text, ',', &number);
}

static bool round_magnitude(uint64_t digits, int exponent, uint64_t *nearest, double *rest) {
  *nearest = 0;
  *rest = 0;
  if (digits == 0) return true;
  if (exponent >= 0) {
    return exponent <= MAX_DIGITS &&
           !__builtin_mul_overflow(digits, POWERS_OF_TEN[exponent], nearest);
  }
  if (-exponent > MAX_DIGITS) {
    *rest = (double)digits * pow(10, fmax(exponent, -300));
    return true;
  }
  uint64_t divisor = POWERS_OF_TEN[-exponent];
  uint64_t below = digits % divisor;
  bool up = below >= divisor - below;
  *nearest = digits / divisor + up;
  *rest = (up ? -(double)(divisor - below) : (double)below) / (double)divisor;
  return true;
}

bool mq_decimal_round(mq_decimal number, int shift, int64_t *nearest, double *rest) {
  uint64_t magnitude = 0;
  if (!round_magnitude(number.digits, number.exponent + shift, &magnitude, rest)) return false;
  if (magnitude > INT64_MAX) return false;
  *nearest = number.negative ? -(int64_t)magnitude : (int64_t)magnitude;
  if (number.negative) *rest = -*rest;
  return true;
}

bool mq_decimal_to_integer(mq_decimal number, int64_t *integer) {
  double rest = 0;
  return mq_decimal_round(number, 0, integer, &rest) && rest == 0;
}

double mq_decimal_to_double(mq_decimal number) {
  /* Spelt without a decimal mark, the number reads the same in every locale. */
  char text[48];
  (void)snprintf(text, sizeof text, "%s%" PRIu64 "e%d", number.negative ? "-" : "", number.digits,
                 number.exponent);
  return strtod(text, NULL);
}
