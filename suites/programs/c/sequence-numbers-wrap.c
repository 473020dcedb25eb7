// Both counters wrap around, on the same turn and onto a multiple of 16.
// proved-by: disjunctive
#include "verifier.h"

int main(void) {
  unsigned sent = 48, acknowledged = 48;
  while (__VERIFIER_nondet_int()) {
    sent += 16;
    acknowledged += 16;
  }
  check((sent & 15) == 0);
  check(sent == acknowledged);
}
