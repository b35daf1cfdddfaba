/* The `pattern` option of the slotted models. */
#ifndef MQ_BIND_PATTERN_H
#define MQ_BIND_PATTERN_H

#include "bind/options.h"

/* Checks the option, "1" by default, and returns the units that each slot serves, of which at least
 * one is positive. They lie in a userdata that this pushes; mq_pattern_new copies them. */
const int64_t *mq_option_pattern(mq_options options, size_t *slots);

/* The optional slot argument of a method, counted from 0, or `slots` if it is left out. */
size_t mq_optional_slot(lua_State *L, int index, const char *owner, size_t slots);

#endif
