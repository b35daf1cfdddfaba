#include "trace/source.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_NAME_SHOWN = 400 };

void mq_source_record(const mq_source *source, const char *format, ...) {
  char reason[MQ_MESSAGE_SIZE], place[32] = "";
  va_list arguments;
  va_start(arguments, format);
  mq_vformat(reason, sizeof reason, format, arguments);
  va_end(arguments);
  if (source->line > 0) mq_format(place, sizeof place, ", line %zu", source->line);
  size_t length = strlen(source->name);
  size_t hidden = length > MAX_NAME_SHOWN ? length - MAX_NAME_SHOWN : 0;
  mq_task_record(source->task, MQ_INPUT, "%s%s%s: %s", hidden > 0 ? "..." : "",
                 source->name + hidden, place, reason);
}

mq_status mq_source_fail_system(const mq_source *source, int number) {
  char reason[128];
  if (strerror_r(number, reason, sizeof reason) != 0) {
    mq_format(reason, sizeof reason, "error %d", number);
  }
  return mq_source_fail(source, "cannot be read (%s); check the path and its permissions", reason);
}

static mq_status require_regular(const mq_source *source, int failed, const struct stat *status) {
  if (failed) return mq_source_fail_system(source, errno);
  if (S_ISDIR(status->st_mode)) return mq_source_fail(source, "is a folder; name a file in it");
  if (S_ISREG(status->st_mode)) return MQ_OK;
  return mq_source_fail(source, "is a pipe, socket or device; save the data in a file first");
}

mq_status mq_source_open(mq_task *task, const char *path, mq_source *source) {
  *source = (mq_source){.task = task, .name = path};
  /* Looked at before, as opening a device may act on it, and after, as the path may change. */
  struct stat status;
  MQ_TRY(require_regular(source, stat(path, &status), &status));
  int descriptor = open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
  if (descriptor < 0) return mq_source_fail_system(source, errno);
  if (require_regular(source, fstat(descriptor, &status), &status) == MQ_OK) {
    source->file = fdopen(descriptor, "rb");
    if (source->file) return MQ_OK;
    mq_source_fail_system(source, errno);
  }
  close(descriptor);
  return MQ_INPUT;
}

void mq_source_close(mq_source *source) {
  if (source->file) (void)fclose(source->file);
  source->file = NULL;
}

mq_excerpt mq_excerpt_of(mq_chars text) {
  mq_excerpt excerpt = {""};
  size_t length = mq_chars_length(text), room = sizeof excerpt.text - sizeof "...";
  size_t shown = length < room ? length : room;
  while (shown > 0 && shown < length && (text.at[shown] & 0xC0) == 0x80) shown--;
  for (size_t i = 0; i < shown; i++) {
    bool control = (unsigned char)text.at[i] < ' ' || text.at[i] == 0x7F;
    excerpt.text[i] = (char)(control ? ' ' : text.at[i]);
  }
  if (shown < length) memcpy(excerpt.text + shown, "...", sizeof "...");
  return excerpt;
}
