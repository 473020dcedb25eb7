// Three nodes are built by a counted loop, and their values add up to 6.
// safe-by: shape+unrolled
#include <assert.h>
#include <stdlib.h>
struct cell { int value; struct cell *rest; };
int main(void) {
  struct cell *top = 0;
  for (int i = 1; i <= 3; i++) {
    struct cell *c = malloc(sizeof *c);
    c->value = i;
    c->rest = top;
    top = c;
  }
  int sum = 0;
  for (struct cell *c = top; c; c = c->rest) sum += c->value;
  assert(sum == 6);
  return 0;
}
