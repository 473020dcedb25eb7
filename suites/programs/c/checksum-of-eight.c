// Only following each of the eight turns gives the value.
// proved-by: unrolled
#include "verifier.h"

int main(void) {
  unsigned char sum = 7;
  for (int i = 1; i <= 8; i++) sum = sum * 5 + i;
  check(sum == 251);
}
