// A state machine with a switch that falls through, and a goto out of it.
// proved-by: intervals
#include "verifier.h"

typedef enum { BLANK, WORD, QUOTED } state;

int main(void) {
  state now = BLANK;
  int depth = 0;
  for (;;) {
    switch (__VERIFIER_nondet_uchar()) {
    case 0: goto done;
    case '(':
      if (now != QUOTED && depth < 8) depth++;
    case ' ': now = BLANK; break;
    case ')': depth = depth > 0 ? depth - 1 : 0; break;
    case '"': now = QUOTED; break;
    default: now = WORD;
    }
  }
done:
  check(now <= QUOTED && 0 <= depth && depth <= 8);
}
