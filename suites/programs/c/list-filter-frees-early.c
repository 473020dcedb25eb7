#include "list.h"

static void remove_negative(struct node **link) {
  while (*link) {
    struct node *node = *link;
    if (node->value < 0) {
      free(node);
      *link = node->next; // fails
    } else {
      link = &node->next;
    }
  }
}

int main(void) {
  struct node *list = any_list();
  remove_negative(&list);
  dispose(list);
}
