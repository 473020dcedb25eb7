// The loop stops one node early, and that node is lost.
#include "list.h"

int main(void) {
  struct node *list = any_list(), *reversed = NULL;
  while (list && list->next) {
    struct node *rest = list->next;
    list->next = reversed;
    reversed = list;
    list = rest;
  }
  dispose(reversed);
} // fails
