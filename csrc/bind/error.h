/* Raising errors, and the words that go into them. */
#ifndef MQ_ERROR_H
#define MQ_ERROR_H

#include "bind/compat.h"
#include "numeric/task.h"

/* Raises "FILE:LINE: muxq: KIND: message", placed at the nearest caller outside muxq. */
_Noreturn void mq_raise(lua_State *L, mq_status kind, const char *format, ...) MQ_PRINTF(3);

/* Pushes and returns a short description of any value, without running its metamethods. */
const char *mq_describe(lua_State *L, int index);

/* The name in the NULL-terminated list that is most like `word`, and whether it is a near miss. */
const char *mq_nearest(const char *word, const char *const *names, bool *is_close);

/* Pushes and returns the names, quoted and separated by commas. */
const char *mq_join(lua_State *L, const char *const *names);

/* Pushes printf's output, with a decimal point in any locale. */
void mq_push_format(lua_State *L, const char *format, ...) MQ_PRINTF(2);

#endif
