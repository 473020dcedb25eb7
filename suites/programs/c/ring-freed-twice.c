// The loop frees the whole ring, its first node included.
#include "list.h"

int main(void) {
  struct node *ring = cons(0, NULL);
  ring->next = ring;
  while (__VERIFIER_nondet_int()) ring->next = cons(1, ring->next);
  struct node *node = ring;
  do {
    struct node *next = node->next;
    free(node);
    node = next;
  } while (node != ring);
  free(ring); // fails
}
