// Each argument gets a context of its own, in which the result is exact.
// proved-by: tabulated
#include "verifier.h"

static int paths(int stairs) {
  if (stairs < 0) return 0;
  return stairs == 0 ? 1 : paths(stairs - 1) + paths(stairs - 3);
}

int main(void) { check(paths(14) == 129); }
