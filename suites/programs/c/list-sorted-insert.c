// An exit while the list is still held is no leak.
// safe-by: shape
#include "list.h"

int main(void) {
  struct node *list = NULL;
  while (__VERIFIER_nondet_int()) {
    int value = __VERIFIER_nondet_int();
    if (value < 0) exit(1);
    struct node *before = NULL, *after = list;
    for (; after && after->value < value; after = after->next) before = after;
    if (before)
      before->next = cons(value, after);
    else
      list = cons(value, after);
  }
  dispose(list);
}
