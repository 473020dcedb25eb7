// The sum of two unsigned bounds can wrap around.
#include "verifier.h"

int main(void) {
  unsigned low = __VERIFIER_nondet_uint(), high = __VERIFIER_nondet_uint();
  if (low > high) return 0;
  unsigned middle = (low + high) / 2;
  check(middle <= high);
  check(low <= middle); // fails
}
