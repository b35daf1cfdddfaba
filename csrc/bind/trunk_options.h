/* The options, and the methods, that muxq.trunk and muxq.simulate.trunk share. */
#ifndef MQ_BIND_TRUNK_OPTIONS_H
#define MQ_BIND_TRUNK_OPTIONS_H

#include "bind/options.h"
#include "model/trunk/trunk.h"

#define MQ_TRUNK_OPTIONS "speed", "packet", "overhead", "discipline", "classes", "load"
#define MQ_TRUNK_CLASS_OPTIONS "name", "length", "rate"

#define MQ_SPEED ((mq_range){.low = 1e-15, .high = __builtin_inf(), .limit = 1e18})
#define MQ_RATE ((mq_range){.low = 0, .high = __builtin_inf(), .limit = 1e18})
#define MQ_BYTES ((mq_range){.low = 0, .high = __builtin_inf(), .limit = MQ_MAX_VALUE})

extern const char *const mq_discipline_names[];

typedef struct {
  const char *const *disciplines, *const *class_options;
  /* Reads all of a class but its name, and leaves what it borrows on the stack. */
  void (*read_class)(mq_options options, mq_trunk *trunk, size_t class, void *context);
  void *context;
} mq_trunk_reader;

/* Fills in a trunk that is yet to be prepared. What it borrows is left on the stack. */
void mq_read_trunk(mq_options options, mq_trunk_reader reader, mq_trunk *trunk);

/* The `read_class` of a class that has a length law and a rate. */
void mq_read_traffic(mq_options options, mq_trunk *trunk, size_t class, void *context);

/* The class that the argument gives by its index or its name. */
size_t mq_check_trunk_class(lua_State *L, int index, const char *owner, const mq_trunk *trunk);

/* Pushes the list of each class's name, or its index if it has none. */
int mq_push_trunk_classes(lua_State *L, const mq_trunk *trunk);

#endif
