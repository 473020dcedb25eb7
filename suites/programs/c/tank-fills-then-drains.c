// The loop has two phases, and no convex invariant covers both.
// proved-by: disjunctive
#include "verifier.h"

int main(void) {
  int level = 0;
  for (int minute = 0; minute < 60000; minute++) {
    if (minute < 40000)
      level++;
    else
      level -= 2;
  }
  check(level == 0);
}
