/* A singly linked list, for the programs of this folder. */
#include <stdlib.h>

#include "verifier.h"

struct node {
  int value;
  struct node *next;
};

static struct node *cons(int value, struct node *next) {
  struct node *node = malloc(sizeof *node);
  if (!node) abort();
  node->value = value;
  node->next = next;
  return node;
}

static struct node *any_list(void) {
  struct node *list = NULL;
  while (__VERIFIER_nondet_int()) list = cons(__VERIFIER_nondet_int(), list);
  return list;
}

static void dispose(struct node *list) {
  while (list) {
    struct node *rest = list->next;
    free(list);
    list = rest;
  }
}
