
/* <string.h>, <strings.h> and <ctype.h>, in the locale "C". */

static size_t strlen(const __char *s) {
  size_t n = 0;
  while (s[n]) n++;
  return n;
}

/* A literal ends in a zero, so it can be read from any of its elements on. */
static void __read_text(const __char *s) {
  for (size_t n = 0; s[n] && !__is_literal(s); n++) {}
}

static size_t strnlen(const __char *s, size_t most) {
  size_t n = 0;
  while (n < most && s[n]) n++;
  return n;
}

static char *strcpy(__char *to, const __char *from) {
  for (size_t i = 0; (to[i] = from[i]); i++) {}
  return to;
}

static char *stpcpy(__char *to, const __char *from) {
  size_t i = 0;
  while ((to[i] = from[i])) i++;
  return to + i;
}

static char *strncpy(__char *to, const __char *from, size_t size) {
  size_t i = 0;
  for (; i < size && from[i]; i++) to[i] = from[i];
  for (; i < size; i++) to[i] = 0;
  return to;
}

static char *strcat(__char *to, const __char *from) {
  size_t end = strlen(to);
  for (size_t i = 0; (to[end + i] = from[i]); i++) {}
  return to;
}

static char *strncat(__char *to, const __char *from, size_t most) {
  size_t end = strlen(to), i = 0;
  for (; i < most && from[i]; i++) to[end + i] = from[i];
  to[end + i] = 0;
  return to;
}

static char *strndup(const __char *s, size_t most) {
  size_t n = strnlen(s, most);
  __char *copy = malloc(n + 1);
  if (!copy) return 0;
  for (size_t i = 0; i < n; i++) copy[i] = s[i];
  copy[n] = 0;
  return copy;
}

static char *strdup(const __char *s) { return strndup(s, -1); }

/* C fixes only the sign of a comparison. */
static int __order(unsigned char left, unsigned char right, int only_sign) {
  if (only_sign) return left < right ? -1 : 1;
  if (left < right) return __between(INT_MIN, -1);
  return __between(1, INT_MAX);
}

static int strcmp(const __char *left, const __char *right) {
  for (size_t i = 0;; i++) {
    if (left[i] != right[i]) return __order(left[i], right[i], __only_sign);
    if (!left[i]) return 0;
  }
}

static int strncmp(const __char *left, const __char *right, size_t most) {
  for (size_t i = 0; i < most; i++) {
    if (left[i] != right[i]) return __order(left[i], right[i], __only_sign);
    if (!left[i]) break;
  }
  return 0;
}

/* Both objects must have the whole size, even if they differ early. */
static int memcmp(const __char *left, const __char *right, size_t size) {
  if (size) left[size - 1], right[size - 1];
  for (size_t i = 0; i < size; i++)
    if (left[i] != right[i]) return __order(left[i], right[i], __only_sign);
  return 0;
}

static int __class(int holds, int only_sign) { return !holds ? 0 : only_sign ? 1 : __between(1, INT_MAX); }
static int isdigit(int c) { return __class('0' <= c && c <= '9', __only_sign); }
static int isupper(int c) { return __class('A' <= c && c <= 'Z', __only_sign); }
static int islower(int c) { return __class('a' <= c && c <= 'z', __only_sign); }
static int isalpha(int c) { return __class(isupper(c) || islower(c), __only_sign); }
static int isalnum(int c) { return __class(isalpha(c) || isdigit(c), __only_sign); }
static int isblank(int c) { return __class(c == ' ' || c == '\t', __only_sign); }
static int isspace(int c) { return __class(c == ' ' || ('\t' <= c && c <= '\r'), __only_sign); }
static int isprint(int c) { return __class(' ' <= c && c <= '~', __only_sign); }
static int isgraph(int c) { return __class(' ' < c && c <= '~', __only_sign); }
static int ispunct(int c) { return __class(isgraph(c) && !isalnum(c), __only_sign); }
static int iscntrl(int c) { return __class((0 <= c && c < ' ') || c == 127, __only_sign); }
static int isxdigit(int c) {
  return __class(isdigit(c) || ('a' <= c && c <= 'f') || ('A' <= c && c <= 'F'), __only_sign);
}

/* The tables of the GNU C library take a negative `char` other than EOF to its `unsigned char`. */
static int tolower(int c) { return 'A' <= c && c <= 'Z' ? c + ('a' - 'A') : -128 <= c && c < EOF ? c + 256 : c; }
static int toupper(int c) { return 'a' <= c && c <= 'z' ? c - ('a' - 'A') : -128 <= c && c < EOF ? c + 256 : c; }

static int strncasecmp(const __char *left, const __char *right, size_t most) {
  for (size_t i = 0; i < most; i++) {
    int own = tolower((unsigned char)left[i]), other = tolower((unsigned char)right[i]);
    if (own != other) return __order(own, other, __only_sign);
    if (!own) break;
  }
  return 0;
}

static int strcasecmp(const __char *left, const __char *right) {
  if (__only_sign) return strncasecmp(left, right, -1) < 0 ? -1 : strncasecmp(left, right, -1) > 0;
  return strncasecmp(left, right, -1);
}

static char *strchr(const __char *s, int wanted) {
  for (size_t i = 0;; i++) {
    if (s[i] == (__char)wanted) return s + i;
    if (!s[i]) return 0;
  }
}

static char *strrchr(const __char *s, int wanted) {
  for (size_t i = strlen(s) + 1; i > 0; i--)
    if (s[i - 1] == (__char)wanted) return s + (i - 1);
  return 0;
}

static void *memchr(const __char *s, int wanted, size_t size) {
  for (size_t i = 0; i < size; i++)
    if (s[i] == (__char)wanted) return s + i;
  return 0;
}

static char *strstr(const __char *s, const __char *wanted) {
  for (size_t i = 0;; i++) {
    size_t n = 0;
    while (wanted[n] && s[i + n] == wanted[n]) n++;
    if (!wanted[n]) return s + i;
    if (!s[i]) return 0;
  }
}

/* How many characters at the start of `s` are in `set`, or are not. */
static size_t __span(const __char *s, const __char *set, int are_in) {
  for (size_t n = 0;; n++) {
    size_t i = 0;
    while (set[i] && set[i] != s[n]) i++;
    if (!s[n] || (set[i] != 0) != are_in) return n;
  }
}

static size_t strspn(const __char *s, const __char *set) { return __span(s, set, 1); }
static size_t strcspn(const __char *s, const __char *set) { return __span(s, set, 0); }

static char *strpbrk(const __char *s, const __char *set) {
  size_t n = __span(s, set, 0);
  return s[n] ? s + n : 0;
}

static char *strtok_r(char *s, const char *separators, char **rest) {
  if (!s) s = *rest;
  s += __span(s, separators, 1);
  size_t n = __span(s, separators, 0);
  *rest = s + n + (s[n] != 0);
  if (!n) return 0;
  if (s[n]) s[n] = 0;
  return s;
}

static char *strtok(char *s, const char *separators) {
  static char *rest;
  return strtok_r(s, separators, &rest);
}

static void *__set_bytes(__char *start, int byte, size_t size) {
  for (size_t i = 0; i < size; i++) start[i] = byte;
  return start;
}

/* For a size of 0 the GNU C library frees the block, and others give an empty one. */
static void *realloc(void *old, size_t size) {
  if (old && !size) {
    if (__is_observed || __choice()) {
      free(old);
      return 0;
    }
    __approximate();
  }
  void *new = malloc(size);
  if (new && old) {
    __carry_over(new, old);
    free(old);
  }
  return new;
}

static int posix_memalign(__given result, size_t alignment, size_t size) {
  if (alignment < sizeof(void *) || alignment & (alignment - 1)) return 22;
  void *block = malloc(size);
  if (!block) return 12;
  *result = block;
  return 0;
}
