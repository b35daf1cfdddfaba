/* The distribution userdata. */
#ifndef MQ_BIND_LAW_H
#define MQ_BIND_LAW_H

#include "bind/options.h"
#include "dist/law.h"

/* Pushes a law userdata, and returns where to store the reference that it will own. */
mq_law **mq_law_slot(lua_State *L);

/* Borrowed from the Lua value: retain it to keep it. mq_test_law gives NULL for other values. */
mq_law *mq_test_law(lua_State *L, int index);
mq_law *mq_check_law(lua_State *L, int index, const char *owner, const char *name);

/* The receiver of a law's method; see mq_self. */
mq_law *mq_law_self(lua_State *L, int arguments);

/* A point on a law's axis: any number but NaN. */
double mq_check_point(lua_State *L, int index, const char *owner, const char *name);

mq_law *mq_check_integer_law(lua_State *L, int index, const char *owner, const char *name);

/* A law on whole numbers that are not negative. */
mq_law *mq_check_count_law(lua_State *L, int index, const char *owner, const char *name);
mq_law *mq_option_count_law(mq_options options, const char *name);

#endif
