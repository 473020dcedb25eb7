#include <limits.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

typedef enum { RED, GREEN = 5, BLUE } colour;
enum sign { MINUS = -1, PLUS = 1 };
static int calls, unset;
const int LIMIT = 3 * 4;

static int bump(int by) { calls += by; return calls; }
static int ticket(void) { static int next = 10; return next++; }
static unsigned char halve(unsigned char byte) { return byte / 2; }
static int odd(unsigned n);
static int even(unsigned n) { return n == 0 ? 1 : odd(n - 1); }
static int odd(unsigned n) { if (n == 0) return 0; else return even(n - 1); }
static int old_style(a, b) int a; short b; { return a - b; }
static int first(int x, ...) { return x; }
static int no_result(int x) { if (x) return 4; }

static int classify(int x) {
  int kind = 0;
  switch (x % 7) {
    int skipped;
  case 0: kind += 1;
  case 1: kind += 10; break;
  default: skipped = 3; kind += skipped;
  case -2: kind += 100; break;
  case 3 ... 4:
    for (int i = 0; i < 4; i++) {
      switch (i) { case 1: continue; case 2: break; default: kind++; }
      kind *= 2;
    }
  }
  return kind;
}

static int into_a_loop(int count) {
  int turns = (count + 2) / 3, sum = 0;
  switch (count % 3) {
  case 0: do { sum += 1;
  case 2:      sum += 10;
  case 1:      sum += 100; } while (--turns > 0);
  }
  return sum;
}

int test(void) {
  for (int x = -3; x < 8; x++) observe(classify(x));
  for (int x = 1; x < 6; x++) observe(into_a_loop(x));

  int i = 0, type = 2, new = 3;
  while (i++ < 5 && (bump(1) % 3 || bump(2) > 6)) observe(calls);
  observe(i);
  observe((i > 9 || !(bump(1) && bump(-calls))) && !(i-- == 0 || bump(4) < 0));
  observe(i-- ? bump(2) : bump(20));
  observe((i = 7, type = new += i, type--));
  observe(type); observe(new); observe(--new);
  do { if (++i % 2) continue; observe(i); } while (i < LIMIT);
  do { if (i) break; i = 99; } while (0);
  for (;; i -= 5) if (i < 0) break;
  observe(i);
  { int i = 40; observe(i); { int i; i = 41; observe(i); } }

  if (i < 0) goto inside;
  while (i < 3) { observe(-i); inside: i += 2; }
again:
  if (bump(3) < 20) goto again;
  observe(calls);

  observe(ticket()); observe(ticket()); observe(unset);
  observe(even(9)); observe(halve(-1)); observe(old_style(1, 70000)); no_result(0);
  observe(first(3, bump(1), "more")); observe(calls);
  colour c = BLUE; enum sign s = MINUS;
  observe(c); observe(c - 7 > 0); observe(s < 0); observe(BLUE - 7);
  bool flag = 256; flag--; observe(flag); flag--; observe(flag);
  uint8_t byte = 255; observe(byte++); observe(byte); byte -= 3; observe(byte);
  int8_t small = 127; observe(++small); small >>= 2; observe(small);
  unsigned u = 0; observe(u - 1); observe(u-- > -1); u /= 3; u <<= 3; observe(u);
  observe(-1 < 1u); observe(-1L < 1u); observe(-7 / 2); observe(-7 % 2); observe(INT_MIN); observe(ULONG_MAX);
  observe('a'); observe('\n'); observe('\377'); observe('\x41'); observe(010); observe(0xffffffff + 1);
  observe(sizeof(long)); observe(sizeof 'a'); observe(sizeof(byte + byte)); observe(sizeof(i++)); observe(i);
  observe(({ int t = i; i = 3; t * i; }));
  return 0;
}
