#include "numeric/format.h"

#include <locale.h>
#include <stdio.h>

void mq_vformat(char *buffer, size_t size, const char *format, va_list arguments) {
  locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
  locale_t previous = plain ? uselocale(plain) : (locale_t)0;
  if (vsnprintf(buffer, size, format, arguments) < 0) buffer[0] = '\0';
  if (plain) {
    uselocale(previous);
    freelocale(plain);
  }
}

void mq_format(char *buffer, size_t size, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  mq_vformat(buffer, size, format, arguments);
  va_end(arguments);
}
