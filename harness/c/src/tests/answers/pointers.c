// safe: members and elements lie in order
struct span { int from, to; };
int main(void) {
  struct span s[2];
  if (!(&s[0].from < &s[0].to && &s[0].to < &s[1].from) || &s[1].to - &s[0].from != 3) reach_error();
  if (&s[0].from + 1 != &s[0].to || (void *)&s[1] != (void *)&s[1].from) reach_error();
}
// open: different objects have no order that we know
int main(void) { int a, b; if (&a < &b || &b < &a) reach_error(); }
// open: nor a distance
int main(void) { char *a = malloc(1), *b = malloc(1); if (a - b) reach_error(); }
// open: one may start where another ends
int a[2], b[2]; int main(void) { if (a + 2 == b) reach_error(); }
// unsafe: equal literals are one object
int main(void) { const char *a = "idle", *b = "idle"; if (a == b) reach_error(); }
// open: and one may be the end of another
int main(void) { const char *a = "xidle", *b = "idle"; if (a + 1 == b) reach_error(); }
// unsafe valid-memsafety: an offset from null is not from malloc
int main(void) { long *block = 0; int skip = 4; free(block + skip); }
// safe: sentinels
struct node { int data; }; struct node *find(int key) { return key ? (struct node *)-1 : (void *)1; }
int main(void) {
  if (find(1) != (void *)-1 || find(0) == find(1) || !find(0) || (long)find(1) != -1) reach_error();
  if ((unsigned long)&((struct { char c; int i[3]; } *)0)->i[2] != 12) reach_error();
  if ((long)(void *)(long)__builtin_popcount(7) != 3) reach_error();
}
// unsafe valid-memsafety: a sentinel cannot be freed
int main(void) { free((void *)1); }
// open: an address is arbitrary
int main(void) { int x; if ((unsigned long)&x % 16 == 4) reach_error(); }
// open: a pointer that is made of an integer may lead to what has given its address
int main(void) { int x = 0; long address = (long)&x; *(int *)(address + 0) = 1; if (x == 1) reach_error(); }
// safe valid-memsafety: container_of, and casts to and from a first member
struct link { struct link *next; }; struct item { int key; struct link link; };
struct base { int kind; }; struct derived { struct base base; int more; };
#define CONTAINER(p, type, member) ((type *)((char *)(p) - __builtin_offsetof(type, member)))
int main(void) {
  struct item *item = malloc(sizeof *item); struct link *link = &item->link;
  struct derived *derived = malloc(sizeof *derived); struct base *base = (struct base *)derived;
  CONTAINER(link, struct item, link)->key = base->kind = ((struct derived *)base)->more = 1;
  if (item->key + derived->base.kind + derived->more == 3) { free(CONTAINER(link, struct item, link)); free(derived); }
}
// unsafe valid-memsafety: the head of a list is in no item
struct link { struct link *next; }; struct item { int key; struct link link; };
int main(void) { struct link head; return ((struct item *)((char *)&head - 8))->key; }
// unsafe valid-memsafety: a base is no derived
struct base { int kind; }; struct derived { struct base base; int more; };
int main(void) { struct base *base = malloc(sizeof *base); ((struct derived *)base)->more = 1; free(base); }
// safe: rows
int sum(int n, int rows[][n]) { return rows[1][n - 1]; }
int main(void) {
  int grid[2][3] = {{1, 2, 3}, {4, 5, 6}}, *row = grid[1], (*whole)[2][3] = &grid;
  row[2]++;
  if (grid[1][2] != 7 || (*whole)[1][0] != 4 || &grid[1][1] - grid[0] != 4 || sum(3, grid) != 7) reach_error();
}
// safe: unions and bytes
union word { unsigned whole; unsigned short halves[2]; struct { unsigned low : 4, high : 12; }; void *p; };
union word swapped(union word w) { unsigned short h = w.halves[0]; w.halves[0] = w.halves[1]; w.halves[1] = h; return w; }
int main(void) {
  union word w = {0x12345678}, v = swapped(w), p = {.p = &w}, q;
  v.high = 0xABC; ((unsigned char *)&w)[3] = 0; q = v.low ? p : w;
  if (v.whole != 0x5678ABC4 || w.whole != 0x345678 || swapped(w).low != 4 || q.p != &w) reach_error();
}
// unsafe valid-memsafety: a flexible array member ends with its block
struct text { int length; char data[]; };
int main(void) { struct text *t = malloc(sizeof *t + 3); t->data[2] = 0; t->data[3] = 0; free(t); }
// safe valid-memsafety: as does one of one element
struct text { int length; char data[1]; };
int main(void) { struct text *t = malloc(sizeof *t + 8); t->data[8] = 0; free(t); }
// safe valid-memsafety: pointers to functions
int twice(int n) { return 2 * n; } int negated(int n) { return -n; }
struct operation { int (*apply)(int); void (*drop)(void *); } table[] = {{twice, free}, {&negated}};
int main(void) {
  void *any = table[1].apply, *block = malloc(1);
  if (table[0].apply(3) + (**(int (*)(int))any)(1) == 5 && any != (void *)twice && !table[1].drop) table->drop(block);
}
// unsafe valid-memsafety: a call through null
int main(void) { void (*f)(void) = 0; f(); }
// unsafe: the error function through a pointer
int main(void) { void (*f)(void) = reach_error; f(); }
// safe: bit operations and shifts
int main(void) {
  unsigned x = __VERIFIER_nondet_int(), mask = __VERIFIER_nondet_int(); int s = __VERIFIER_nondet_int() & 31;
  if ((x & mask) > mask || (x | mask) < x || (x ^ mask ^ x) != mask || 1u << s >> s != 1) reach_error();
}
// unsafe: a product that wraps
int main(void) { unsigned k = __VERIFIER_nondet_int(); if (5u + k * 3u - 1 == 6) reach_error(); }
// safe: is equal for that one value
int main(void) { unsigned long k = 7; if (k * 0x123456789ul + 2 != 7 * 0x123456789ul + 2 || 3 * k == 22) reach_error(); }
// safe valid-memsafety: one pointer walks the links of two kinds of struct
struct node { int key; struct node *next; }; struct list { long size; struct node *first; };
int main(void) {
  struct list *list = calloc(1, sizeof *list); struct node **link = &list->first;
  for (int i = 0; i < 3; i++) { *link = calloc(1, sizeof **link); link = &(*link)->next; list->size++; }
  for (link = &list->first; *link;) { struct node *dead = *link; *link = dead->next; free(dead); }
  free(list);
}
// unsafe valid-memsafety: and dangles with either
struct node { int key; struct node *next; }; struct list { long size; struct node *first; };
int main(void) {
  struct list *list = calloc(1, sizeof *list); struct node last = {0};
  struct node **link = __VERIFIER_nondet_int() ? &list->first : &last.next;
  free(list); *link = 0;
}
// unsafe: a struct is found from a member of another kind of struct
struct link { struct link *next; }; struct a { int key; struct link link; }; struct b { int size; struct link link; };
int main(void) {
  struct a a = {1}; struct b b = {2}; a.link.next = &b.link;
  if (((struct a *)((char *)a.link.next - __builtin_offsetof(struct a, link)))->key == 2) reach_error();
}
// safe valid-memsafety: a second link in a struct is all that keeps it from leaking
struct link { struct link *next; } kept; struct item { struct link sibling, children; int key; };
int main(void) {
  struct item *it = calloc(1, sizeof *it); kept.next = &it->sibling;
  ((struct item *)((char *)kept.next - __builtin_offsetof(struct item, sibling)))->key = 1;
  kept.next = &it->children;
}
// safe valid-memsafety: the end of the rows is no access
int main(void) { int m[2][2] = {0}, *end = m[2]; for (int *p = &m[0][0]; p != &m[2][0]; p++) *p = 1; }
// safe valid-memsafety: nor is a member behind the last struct
struct s { int a, b; }; int main(void) { struct s v[2]; int *e = &v[2].a; }
// safe valid-memsafety: nor one behind an allocation
struct s { int a, b; }; int main(void) { struct s *v = malloc(16); int n = 2, *e = &v[n].b; free(v); }
// unsafe valid-memsafety: until it is used
struct s { int a, b; }; int main(void) { struct s v[2]; int n = 2, *e = &v[n].a; *e = 1; }
// unsafe: a pointer to empty structs stands still
struct e {}; int main(void) { struct e a[3], *p = a; p++; if (p == a) reach_error(); }
// unsafe valid-memsafety: a member of a constant
const struct { int a, b; } k = {1, 2}; void set(int *p) { *p = 3; } int main(void) { set((int *)&k.b); }
// unsafe valid-memsafety: an array in a constant
const struct { int a; char n[4]; } k = {1, "abc"}; int main(void) { __builtin_memset((char *)k.n, 0, 4); }
// unsafe valid-memsafety: a constant by typeof
const int k = 1; typeof(k) j = 2; int main(void) { *(int *)&j = 3; }
// unsafe valid-memsafety: a constant compound literal
const int *p = (const int[]){1, 2}; int main(void) { *(int *)p = 3; }
// safe: realloc keeps part of an element
int main(void) { int *p = calloc(2, 4); p[1] = 7; p = realloc(realloc(p, 6), 8); if ((p[1] & 255) != 7) reach_error(); }
// safe valid-memsafety: the address of a member of a freed struct is no access
struct s { int a, b; }; int main(void) { struct s *v = malloc(8); free(v); int *p = &v->b; p = &v->a; }
// safe valid-memsafety: nor is that of one whose scope has ended
struct s { int a, b; }; int main(void) { struct s *v; { struct s x; v = &x; } int *p = &v->b; p = &v->a; }
// unsafe valid-memsafety: but its use is
struct s { int a, b; }; int main(void) { struct s *v = malloc(8); int *p = &v->b; p = &v->a; free(v); *p = 1; }
// unsafe: the first member of null is null
struct s { int a, b; }; int main(void) { struct s x, *v = 0; int *p = &x.b; p = &v->a; if (!p) reach_error(); }
// safe valid-memsafety: an allocation may end within a row
int main(void) { int (*r)[3] = malloc(20); r[1][1] = 1; free(r); }
// open: null lies in no array
int main(void) { int a[2], *p = a, *z = 0; if (p > z) reach_error(); }
// open: even if a static pointer just starts so
int a[2], *most; int main(void) { if (a > most) reach_error(); }
// safe: incompatible pointers meet in a void *
int main(void) { int a[2]; long b[2]; if ((1 ? a : b) + 4 != (void *)&a[1]) reach_error(); }
