/* printf into a buffer, with a decimal point whatever the host's locale. */
#ifndef MQ_FORMAT_H
#define MQ_FORMAT_H

#include <stdarg.h>
#include <stddef.h>

#define MQ_PRINTF(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

void mq_vformat(char *buffer, size_t size, const char *format, va_list arguments);
void mq_format(char *buffer, size_t size, const char *format, ...) MQ_PRINTF(3);

#endif
