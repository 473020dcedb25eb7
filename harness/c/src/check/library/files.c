
/* <stdio.h>, <unistd.h>, <sys/stat.h> and <sys/mman.h>. The outside world may hold anything, and any
   call may fail. */

/* What a `FILE *` leads to. The library keeps a list of them, so one that stays open is no leak. */
struct __stream { int state; };
struct __opened { struct __stream *stream; struct __opened *next; };

static struct __stream __input, __output, __errors;
struct __stream *stdin = &__input, *stdout = &__output, *stderr = &__errors;

static void __use_stream(struct __stream *stream) { stream->state; }

static struct __stream *__open_stream(void) {
  static struct __opened *all;
  if (__status()) return 0;
  struct __opened *entry = __allocate(sizeof *entry);
  entry->stream = __allocate_zeros(sizeof *entry->stream);
  entry->next = all;
  all = entry;
  return entry->stream;
}

static struct __stream *fopen(__given path, __given mode) { return __read(path), __read(mode), __open_stream(); }
static struct __stream *fdopen(int file, __given mode) { return __read(mode), __open_stream(); }
static struct __stream *tmpfile(void) { return __open_stream(); }

static int fclose(struct __stream *stream) {
  stream->state;
  if (stream != &__input && stream != &__output && stream != &__errors) free(stream);
  return __status();
}

static int fflush(struct __stream *stream) {
  if (stream) stream->state;
  return __status();
}

static int getchar(void) { return __choice() ? __between(0, 255) : (__fail(), EOF); }
static int fgetc(struct __stream *stream) { return stream->state, getchar(); }
static int getc(struct __stream *stream) { return stream->state, getchar(); }
static int putchar(int c) { return __status() ? EOF : (unsigned char)c; }
static int fputc(int c, struct __stream *stream) { return stream->state, putchar(c); }
static int putc(int c, struct __stream *stream) { return stream->state, putchar(c); }

static int __any_success(void) { return __status() ? EOF : __between(0, INT_MAX); }
static int fputs(__given text, struct __stream *stream) { return __read(text), stream->state, __any_success(); }
static void perror(__given text) {
  if (text) __read(text);
}

/* These follow from the calls before them, of which we keep no record. */
static int feof(struct __stream *stream) { return stream->state, __any_int(); }
static int ferror(struct __stream *stream) { return stream->state, __any_int(); }
static int fileno(struct __stream *stream) { return stream->state, __any_int(); }
static long ftell(struct __stream *stream) { return stream->state, __between(-1, -1UL / 2); }
static int fseek(struct __stream *stream, long offset, int origin) { return stream->state, __status(); }
static void rewind(struct __stream *stream) { stream->state; }
static void clearerr(struct __stream *stream) { stream->state; }

static int __line_character(void) {
  int c = __between(-128, 127);
  return c == '\n' ? ' ' : c;
}

static int __word_character(void) {
  int c = __between(-128, 127);
  return c == ' ' || ('\t' <= c && c <= '\r') ? '!' : c;
}

static char *fgets(__char *line, int size, struct __stream *stream) {
  stream->state;
  if (size < 1 || __status()) return 0;
  int length = size == 1 ? 0 : __between(1, size - 1);
  line[length] = 0;
  for (int i = 0; i < length; i++) line[i] = i + 1 < length ? __line_character() : __between(-128, 127);
  return line;
}

/* `%s`, of at most this many characters. */
static void __scan_word(__char *word, size_t most) {
  size_t length = __between(1, most);
  word[length] = 0;
  for (size_t i = 0; i < length; i++) word[i] = __word_character();
}

/* `%[`, whose set we do not look at. */
static void __scan_set(__char *text, size_t most) {
  size_t length = __between(1, most);
  text[length] = 0;
  __approximate();
  for (size_t i = 0; i < length; i++) text[i] = __between(-128, 127);
}

static char *gets(__char *line) {
  if (__status()) return 0;
  size_t length = __between(0, INT_MAX);
  line[length] = 0;
  for (size_t i = 0; i < length; i++) line[i] = __line_character();
  return line;
}

static size_t fread(void *items, size_t size, size_t count, struct __stream *stream) {
  stream->state;
  size_t whole = size ? __between(0, count) : 0;
  /* The item after the last whole one may be read in part. */
  __scramble(items, (whole < count && __choice() ? whole + 1 : whole) * size);
  if (whole < count) __fail();
  return whole;
}

static size_t fwrite(__given items, size_t size, size_t count, struct __stream *stream) {
  stream->state;
  __read_range(items, size * count);
  return !size ? 0 : __status() ? __between(0, count) : count;
}

/* What `printf` gives for output of this length. */
static int __printed(int length) { return __status() ? __between(INT_MIN, -1) : length; }

/* A format that is no literal and has no arguments, so that a conversion in it would misfire. */
static int __print_plainly(const __char *format) {
  size_t length = 0;
  for (; format[length]; length++)
    if (format[length] == '%') {
      __approximate();
      if (__choice()) __crash();
    }
  return __approximate(), __printed(__between(0, INT_MAX));
}

/* `snprintf` of some text of this length. */
static int __write_text(__char *to, size_t size, int length) {
  if (size) {
    size_t kept = length < size ? length : size - 1;
    to[kept] = 0;
    __approximate();
    for (size_t i = 0; i < kept; i++) to[i] = __between(-128, 127);
  }
  return length;
}

static int __file_status(int file) { return file < 0 ? (__fail(), -1) : __status(); }

static int open(__given path, int flags, ...) { return __read(path), __any_success(); }
static int creat(__given path, unsigned mode) { return __read(path), __any_success(); }
static int close(int file) { return __file_status(file); }
static int dup(int file) { return __file_status(file) ? -1 : __between(0, INT_MAX); }
static int unlink(__given path) { return __read(path), __status(); }
static int access(__given path, int mode) { return __read(path), __status(); }
static long long lseek(int file, long long offset, int origin) { return __file_status(file) ? -1 : __between(0, -1UL / 2); }

static long read(int file, void *buffer, size_t size) {
  if (__file_status(file)) return -1;
  size_t length = __between(0, size);
  __scramble(buffer, length);
  return length;
}

static long write(int file, __given buffer, size_t size) {
  __read_range(buffer, size);
  return __file_status(file) ? -1 : __between(0, size);
}

static int fstat(int file, __given status) {
  if (__file_status(file)) return -1;
  __scramble(status, sizeof *status);
  status->st_size = __between(0, -1UL / 2);
  return 0;
}
static int stat(__given path, __given status) { return __read(path), fstat(0, status); }
static int lstat(__given path, __given status) { return __read(path), fstat(0, status); }

static void *mmap(void *wanted, size_t size, int protection, int flags, int file, long long offset) {
  enum { MAP_ANONYMOUS = 32 };
  __assumes("a mapping is an allocation: only the program changes it, and it can be read and written, is unmapped whole, and leaks if it is lost");
  if (!size || __status()) return (void *)-1;
  return flags & MAP_ANONYMOUS ? __allocate_zeros(size) : __allocate(size);
}

static int munmap(void *mapping, size_t size) {
  free(mapping);
  return 0;
}
