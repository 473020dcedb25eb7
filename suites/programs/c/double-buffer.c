// The two buffers change places on every turn.
// proved-by: peeled
#include "verifier.h"

int main(void) {
  int front = 100, back = 900;
  while (__VERIFIER_nondet_int()) {
    int shown = front;
    front = back;
    back = shown;
  }
  check(front != back);
}
