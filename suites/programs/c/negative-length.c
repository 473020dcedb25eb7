// Compared with a size, a negative length becomes a huge one.
#include "verifier.h"

static int is_short(int length) { return length < sizeof(long); }

int main(void) {
  int length = __VERIFIER_nondet_int();
  if (length < 3) check(is_short(length)); // fails
}
