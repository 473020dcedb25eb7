// A doubly linked queue whose header is a local struct.
#include <stdlib.h>

#include "verifier.h"

typedef struct item {
  struct item *next, *previous;
} item;

typedef struct {
  item *first, *last;
} queue;

static void push(queue *q) {
  item *added = calloc(1, sizeof(item));
  added->previous = q->last;
  if (q->last)
    q->last->next = added;
  else
    q->first = added;
  q->last = added;
}

static void pop(queue *q) {
  item *taken = q->first;
  q->first = taken->next;
  if (q->first)
    q->first->previous = NULL;
  else
    q->last = NULL;
  free(taken);
}

int main(void) {
  queue q = {0};
  while (__VERIFIER_nondet_int()) {
    if (q.first && __VERIFIER_nondet_int())
      pop(&q);
    else
      push(&q);
  }
  while (q.first) pop(&q);
}
