/* Checks of arguments and named options. Each raises `invalid` or `limit`, naming the option, its
 * value and what it must be, and otherwise leaves the stack as it was. Tables are read raw. */
#ifndef MQ_OPTIONS_H
#define MQ_OPTIONS_H

#include "bind/error.h"

/* Finite numbers from low to high; an infinite end is no bound. */
typedef struct {
  double low, high;
  bool above_low, below_high; /* the end itself is excluded */
  bool whole;
  double limit; /* if not 0, a larger magnitude is a `limit` error */
} mq_range;

#define MQ_ANY ((mq_range){.low = -__builtin_inf(), .high = __builtin_inf()})
#define MQ_NON_NEGATIVE ((mq_range){.low = 0, .high = __builtin_inf()})
#define MQ_POSITIVE ((mq_range){.low = 0, .high = __builtin_inf(), .above_low = true})
#define MQ_PROBABILITY ((mq_range){.low = 0, .high = 1})
#define MQ_COUNT(least, most)                                                                      \
  ((mq_range){.low = (least), .high = __builtin_inf(), .whole = true, .limit = (most)})

/* `owner` is the function as the user knows it, such as "muxq.batch". */
double mq_check_number(lua_State *L, int index, const char *owner, const char *name,
                       mq_range range);

/* The position of the string in the NULL-terminated list. */
int mq_check_choice(lua_State *L, int index, const char *owner, const char *name,
                    const char *const *choices);

/* The length of a table that has the keys 1 to n and no others. */
size_t mq_check_list(lua_State *L, int index, const char *owner, const char *name);

/* Refuses more than `most` arguments; trailing nils do not count. */
void mq_check_arguments(lua_State *L, const char *owner, int most);

/* Raises `invalid`: "OWNER: NAME is VALUE, but it must be WANTED". */
_Noreturn void mq_refuse(lua_State *L, int index, const char *owner, const char *name,
                         const char *wanted);

typedef struct {
  lua_State *L;
  int index;
  const char *owner;
} mq_options;

/* Checks that the value is a table whose keys are all in the NULL-terminated list. */
mq_options mq_check_options(lua_State *L, int index, const char *owner, const char *const *known);

/* Pushes the option's value and returns its type. */
int mq_option_push(mq_options options, const char *name);

bool mq_option_given(mq_options options, const char *name);
double mq_option_number(mq_options options, const char *name, mq_range range);
double mq_option_number_or(mq_options options, const char *name, mq_range range, double fallback);
bool mq_option_boolean(mq_options options, const char *name, bool fallback);

/* A negative fallback makes the option required. */
int mq_option_choice(mq_options options, const char *name, const char *const *choices,
                     int fallback);

/* For a loop that fills a long Lua table: lets the host interrupt when `count` is a round number.
 */
void mq_tick(lua_State *L, size_t count);

#endif
