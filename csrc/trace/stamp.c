#include "trace/stamp.h"

enum { FIRST_YEAR = 1700, LAST_YEAR = 2250, CENTURY_PIVOT = 69 };

static const char *const MONTHS[] = {"jan january", "feb february", "mar march",
                                     "apr april",   "may",          "jun june",
                                     "jul july",    "aug august",   "sep sept september",
                                     "oct october", "nov november", "dec december"};
static const char WEEKDAYS[] =
    "mon tue wed thu fri sat sun monday tuesday wednesday thursday friday saturday sunday";

/* Takes at most `most` digits, and returns how many there were. */
static int take_number(mq_chars *text, int most, int *value) {
  int length = 0;
  for (*value = 0; length < most && mq_is_digit(mq_chars_peek(*text)); length++) {
    *value = *value * 10 + (*text->at++ - '0');
  }
  return length;
}

static bool take_any(mq_chars *text, const char *characters) {
  const char *start = text->at;
  while (!mq_chars_empty(*text) && strchr(characters, *text->at) != NULL) text->at++;
  return text->at > start;
}

static bool take_word_among(mq_chars *text, const char *words) {
  mq_chars rest = *text;
  mq_chars_skip_spaces(&rest);
  if (!mq_chars_among(mq_chars_take_word(&rest), words)) return false;
  *text = rest;
  return true;
}

static bool take_month_name(mq_chars *text, int *month) {
  if (!mq_is_letter(mq_chars_peek(*text))) return false;
  for (*month = 1; *month <= 12; ++*month) {
    if (take_word_among(text, MONTHS[*month - 1])) return true;
  }
  return false;
}

static bool take_year(mq_chars *text, int *year) {
  int length = take_number(text, 4, year);
  if (length == 2) *year += *year < CENTURY_PIVOT ? 2000 : 1900;
  return length == 2 || length == 4;
}

/* What follows the year of 2024-01-31, or of Wireshark's 2024/031. */
static bool take_month_and_day(mq_chars *text, char separator, mq_date *date) {
  int length = take_number(text, 3, &date->month);
  if (length == 3 && separator != '.') {
    *date = (mq_date){.year = date->year, .month = 1, .day = date->month, .ordinal = true};
    return true;
  }
  return length > 0 && mq_chars_take(text, separator) && take_number(text, 2, &date->day) > 0;
}

/* What follows the first number of 31 Jan 2024, 31.01.2024 or 01/31/2024. */
static bool take_month_and_year(mq_chars *text, char separator, mq_date *date) {
  if (take_month_name(text, &date->month))
    return take_any(text, " -/.,") && take_year(text, &date->year);
  date->swappable = separator != '.';
  return separator != ' ' && take_number(text, 2, &date->month) > 0 &&
         mq_chars_take(text, separator) && take_year(text, &date->year);
}

static bool take_date(mq_chars *text, mq_date *date) {
  *date = (mq_date){0};
  if (mq_is_letter(mq_chars_peek(*text)) && take_word_among(text, WEEKDAYS)) take_any(text, ", ");
  if (take_month_name(text, &date->month)) {
    return take_any(text, ". ") && take_number(text, 2, &date->day) > 0 && take_any(text, ", ") &&
           take_year(text, &date->year);
  }
  int first = 0;
  int length = take_number(text, 4, &first);
  char separator = mq_chars_peek(*text);
  if (length == 0 || length == 3 || separator == '\0' || strchr("-/. ", separator) == NULL)
    return false;
  text->at++;
  *(length == 4 ? &date->year : &date->day) = first;
  if (length == 4) return separator != ' ' && take_month_and_day(text, separator, date);
  return take_month_and_year(text, separator, date);
}

static int64_t take_fraction(mq_chars *text) {
  if (mq_chars_length(*text) < 2 || (*text->at != '.' && *text->at != ',') ||
      !mq_is_digit(text->at[1]))
    return 0;
  text->at++;
  int nanoseconds = 0;
  for (int length = take_number(text, 9, &nanoseconds); length < 9; length++) nanoseconds *= 10;
  bool up = mq_chars_peek(*text) >= '5' && mq_chars_peek(*text) <= '9';
  take_any(text, "0123456789");
  return nanoseconds + up;
}

static bool take_half_day(mq_chars *text, int *hour) {
  bool afternoon = take_word_among(text, "pm");
  if (!afternoon && !take_word_among(text, "am")) return *hour < 24;
  if (*hour < 1 || *hour > 12) return false;
  *hour = *hour % 12 + (afternoon ? 12 : 0);
  return true;
}

/* Seconds are required: 12:34 may be minutes and seconds, and no trace is timed to the minute. */
static bool take_clock(mq_chars *text, int64_t *clock) {
  int hour = 0;
  int minute = 0;
  int second = 0;
  if (take_number(text, 2, &hour) == 0 || !mq_chars_take(text, ':') ||
      take_number(text, 2, &minute) != 2 || !mq_chars_take(text, ':') ||
      take_number(text, 2, &second) != 2) {
    return false;
  }
  int64_t fraction = take_fraction(text);
  if (!take_half_day(text, &hour) || minute > 59 || second > 60) return false;
  *clock = ((hour * 60 + minute) * 60 + second) * MQ_NANOSECONDS_PER_SECOND + fraction;
  return true;
}

static void take_offset(mq_chars *text, mq_stamp *stamp) {
  stamp->has_offset = take_word_among(text, "z utc gmt");
  mq_chars rest = *text;
  mq_chars_skip_spaces(&rest);
  bool east = mq_chars_take(&rest, '+');
  int hours = 0;
  int minutes = 0;
  if ((!east && !mq_chars_take(&rest, '-')) || take_number(&rest, 2, &hours) != 2) return;
  mq_chars_take(&rest, ':');
  if (take_number(&rest, 2, &minutes) == 1 || hours > 14 || minutes > 59) return;
  stamp->clock -= (int64_t)(east ? 60 : -60) * (hours * 60 + minutes) * MQ_NANOSECONDS_PER_SECOND;
  stamp->has_offset = true;
  *text = rest;
}

static bool take_stamp(mq_chars *text, mq_stamp *stamp) {
  *stamp = (mq_stamp){0};
  mq_chars rest = *text;
  stamp->has_date = take_date(&rest, &stamp->date) && take_any(&rest, " Tt,_");
  if (stamp->has_date) *text = rest;
  if (!take_clock(text, &stamp->clock)) return false;
  take_offset(text, stamp);
  stamp->zone = (mq_chars){text->at, text->at};
  return true;
}

bool mq_date_parse(mq_chars text, mq_date *date) {
  return take_date(&text, date) && mq_chars_empty(text);
}

/* Abbreviations, and the long names of Windows: "W. Europe Standard Time". */
static bool is_zone_name(mq_chars text) {
  for (const char *at = text.at; at < text.end; at++) {
    if (mq_is_digit(*at)) return false;
  }
  return mq_chars_length(text) >= 3 && mq_is_letter(*text.at);
}

bool mq_stamp_parse(mq_chars text, mq_stamp *stamp) {
  if (!take_stamp(&text, stamp)) return false;
  stamp->zone = mq_chars_trim(text);
  return mq_chars_empty(text) || (*text.at == ' ' && is_zone_name(stamp->zone));
}

size_t mq_stamp_length(mq_chars text) {
  mq_chars rest = text;
  mq_stamp stamp;
  if (!take_stamp(&rest, &stamp)) return 0;
  /* Among words, only a well-known name can be told from the next column. */
  take_word_among(
      &rest,
      "wet west bst cet cest eet eest msk ist jst kst aest aedt est edt cst cdt mst mdt pst pdt");
  return mq_chars_empty(rest) || mq_is_space(*rest.at) ? (size_t)(rest.at - text.at) : 0;
}

static int64_t leap_years_before(int64_t year) {
  return (year - 1) / 4 - (year - 1) / 100 + (year - 1) / 400;
}

bool mq_date_to_days(mq_date date, mq_date_order order, int64_t *days) {
  static const int DAYS_BEFORE[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
  bool swap = date.swappable && order == MQ_MONTH_FIRST;
  int month = swap ? date.day : date.month;
  int day = swap ? date.month : date.day;
  if (date.year < FIRST_YEAR || date.year > LAST_YEAR || month < 1 || month > 12 || day < 1)
    return false;
  int leap = (int)(leap_years_before(date.year + 1) - leap_years_before(date.year));
  int day_of_year = DAYS_BEFORE[month - 1] + (month > 2 ? leap : 0) + day;
  int last = date.ordinal ? 12 : month;
  if (day_of_year > DAYS_BEFORE[last] + (last >= 2 ? leap : 0)) return false;
  *days = INT64_C(365) * (date.year - 1970) + leap_years_before(date.year) -
          leap_years_before(1970) + day_of_year - 1;
  return true;
}
