// A member is freed before the cursor has left it.
// safe-by: shape+fine
#include <stddef.h>
#include <stdlib.h>
int __VERIFIER_nondet_int(void);
struct ring { struct ring *next, *prev; };
struct member { int id; struct ring link; };
struct group { struct ring members, link; };
#define AROUND(p, type) ((type *)((char *)(p) - offsetof(type, link)))
static void append(struct ring *head, struct ring *it) {
  it->next = head;
  it->prev = head->prev;
  head->prev->next = it;
  head->prev = it;
}
int main(void) {
  struct ring groups = {&groups, &groups};
  while (__VERIFIER_nondet_int()) {
    struct group *g = malloc(sizeof *g);
    g->members.next = g->members.prev = &g->members;
    while (__VERIFIER_nondet_int()) {
      struct member *m = malloc(sizeof *m);
      m->id = 0;
      append(&g->members, &m->link);
    }
    append(&groups, &g->link);
  }
  for (struct ring *at = groups.next; at != &groups;) {
    struct group *g = AROUND(at, struct group);
    for (struct ring *in = g->members.next; in != &g->members;) {
      struct member *m = AROUND(in, struct member);
      free(m);
      in = in->next; // fails
    }
    at = at->next;
    free(g);
  }
  return 0;
}
