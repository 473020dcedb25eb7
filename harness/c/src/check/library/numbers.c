
/* Integers: <stdlib.h>, <arpa/inet.h> and the compiler's built-ins. */

static int abs(int n) { return n < 0 ? -n : n; }
static long labs(long n) { return n < 0 ? -n : n; }
static long long llabs(long long n) { return n < 0 ? -n : n; }
static long long imaxabs(long long n) { return n < 0 ? -n : n; }

static void srand(unsigned seed) {}
static void srandom(unsigned seed) {}
static void srand48(long seed) {}

static int __digit(int c) {
  if ('0' <= c && c <= '9') return c - '0';
  c = tolower(c);
  return 'a' <= c && c <= 'z' ? c - 'a' + 10 : 36;
}

/* The number at the start of `s`, whose magnitude stops growing once no type can hold it. */
static __exact __number(const char *s, char **end, int base) {
  if (base < 0 || base == 1 || base > 36) return __set_errno(22), 0;
  size_t i = 0;
  while (isspace(s[i])) i++;
  int is_negative = s[i] == '-';
  if (is_negative || s[i] == '+') i++;
  if ((base == 0 || base == 16) && s[i] == '0' && tolower(s[i + 1]) == 'x' && __digit(s[i + 2]) < 16) {
    base = 16;
    i += 2;
  }
  if (base == 0) base = s[i] == '0' ? 8 : 10;
  size_t first = i;
  __exact value = 0;
  for (; __digit(s[i]) < base; i++)
    if (value <= -1ULL) value = value * base + __digit(s[i]);
  if (end) *end = s + (i == first ? 0 : i);
  return is_negative ? -value : value;
}

static __exact __clamped(__exact value, __exact least, __exact most) {
  if (least <= value && value <= most) return value;
  __set_errno(34);
  return value > 0 || least == -most ? most : least;
}

static long strtol(const char *s, char **end, int base) {
  return __clamped(__number(s, end, base), -(__exact)(-1UL / 2) - 1, -1UL / 2);
}
static long long strtoll(const char *s, char **end, int base) {
  return __clamped(__number(s, end, base), -(__exact)(-1ULL / 2) - 1, -1ULL / 2);
}
static unsigned long strtoul(const char *s, char **end, int base) {
  return __clamped(__number(s, end, base), -(__exact)-1UL, -1UL);
}
static unsigned long long strtoull(const char *s, char **end, int base) {
  return __clamped(__number(s, end, base), -(__exact)-1ULL, -1ULL);
}
static int atoi(const char *s) { return strtol(s, 0, 10); }
static long atol(const char *s) { return strtol(s, 0, 10); }
static long long atoll(const char *s) { return strtoll(s, 0, 10); }

static unsigned short __builtin_bswap16(unsigned short n) { return n % 256 * 256 + n / 256; }
static unsigned __builtin_bswap32(unsigned n) {
  return __builtin_bswap16(n) * 65536u + __builtin_bswap16(n / 65536);
}
static unsigned long long __builtin_bswap64(unsigned long long n) {
  return __builtin_bswap32(n) * 4294967296ULL + __builtin_bswap32(n / 4294967296ULL);
}
static unsigned short htons(unsigned short n) { return __builtin_bswap16(n); }
static unsigned short ntohs(unsigned short n) { return __builtin_bswap16(n); }
static unsigned htonl(unsigned n) { return __builtin_bswap32(n); }
static unsigned ntohl(unsigned n) { return __builtin_bswap32(n); }

static int __builtin_popcountll(unsigned long long n) {
  int ones = 0;
  for (; n; n /= 2) ones += n % 2;
  return ones;
}
static int __builtin_popcountl(unsigned long n) { return __builtin_popcountll(n); }
static int __builtin_popcount(unsigned n) { return __builtin_popcountll(n); }

/* What these give for 0 differs from one machine to another. */
static int __any_int(void) {
  __approximate();
  return __between(INT_MIN, INT_MAX);
}
static int __builtin_ctzll(unsigned long long n) {
  if (!n) return __any_int();
  int zeros = 0;
  for (; n % 2 == 0; n /= 2) zeros++;
  return zeros;
}
static int __builtin_ctzl(unsigned long n) { return __builtin_ctzll(n); }
static int __builtin_ctz(unsigned n) { return __builtin_ctzll(n); }

static int __leading_zeros(unsigned long long n, int width) {
  if (!n) return __any_int();
  for (; n; n /= 2) width--;
  return width;
}
static int __builtin_clzll(unsigned long long n) { return __leading_zeros(n, 64); }
static int __builtin_clzl(unsigned long n) { return __leading_zeros(n, 8 * sizeof n); }
static int __builtin_clz(unsigned n) { return __leading_zeros(n, 32); }
static int ffs(int n) { return n ? __builtin_ctz(n) + 1 : 0; }

static _Bool __builtin_add_overflow(__exact left, __exact right, __given result) {
  return (*result = left + right) != left + right;
}
static _Bool __builtin_sub_overflow(__exact left, __exact right, __given result) {
  return (*result = left - right) != left - right;
}
static _Bool __builtin_mul_overflow(__exact left, __exact right, __given result) {
  return (*result = left * right) != left * right;
}
