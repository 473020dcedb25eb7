// safe-by: shape
#include "list.h"

int main(void) {
  struct node *list = any_list(), *reversed = NULL;
  while (list) {
    struct node *rest = list->next;
    list->next = reversed;
    reversed = list;
    list = rest;
  }
  dispose(reversed);
}
