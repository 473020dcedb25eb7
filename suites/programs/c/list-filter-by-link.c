// `link` points first to a variable, and then to fields.
// safe-by: shape
#include "list.h"

static void remove_negative(struct node **link) {
  while (*link) {
    struct node *node = *link;
    if (node->value < 0) {
      *link = node->next;
      free(node);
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
