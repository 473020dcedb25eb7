#include <stdlib.h>
#include <string.h>

struct point { int x, y; };
typedef struct { char tag; struct point corners[2]; long area; float unused; } box;
struct node { int data; struct node *next; };
struct tree { int key; struct tree *left, *right; };
struct link { struct link *next, *prev; };
struct job { int id; struct link link; char name[4]; struct { int low, high; }; };
struct slice { int *at, *end; };

int table[5] = {1, 2, [4] = 9}, grid[2][3] = {1, 2, 3, {4, 5}}, *into_table = &table[1];
struct node *registry;
struct point origin;

static void *checked_alloc(size_t size) {
  void *block = malloc(size);
  if (!block) abort();
  return block;
}

static void append(struct node **list, int data) {
  while (*list) list = &(*list)->next;
  *list = checked_alloc(sizeof **list);
  (*list)->data = data;
  (*list)->next = NULL;
}

static void remove_odd(struct node **list) {
  for (struct node *node; (node = *list) != 0;)
    if (node->data & 1) { *list = node->next; free(node); } else list = &node->next;
}

static void insert(struct tree **root, int key) {
  while (*root) root = key < (*root)->key ? &(*root)->left : &(*root)->right;
  *root = checked_alloc(sizeof(struct tree));
  **root = (struct tree){.key = key};
}

static void drain(struct tree *tree) {
  if (!tree) return;
  drain(tree->left); observe(tree->key); drain(tree->right); free(tree);
}

static void link_after(struct link *head, struct link *new) {
  new->next = head->next; new->prev = head; head->next->prev = new; head->next = new;
}

static void swap(int *a, int *b) { int t = *a; *a = *b; *b = t; }
static int doubled(int n) { int *p = &n; *p *= 2; return n; }
static struct point mirrored(struct point p) { swap(&p.x, &p.y); return p; }
static int sum(const int values[], int count) { int s = 0; while (count--) s += *values++; return s; }
static int trace(int rows[][3]) { return rows[0][0] + rows[1][1]; }
static int length(const char *text) { const char *end = text; while (*end) ++end; return end - text; }
static int *largest(struct slice s) {
  int *best = s.at;
  for (; s.at < s.end; s.at++) if (*s.at > *best) best = s.at;
  return best;
}
static int depth_sum(int n, int *total) { int own = n; if (n) depth_sum(n - 1, &own); return *total += own; }

int test(void) {
  struct node *list = NULL;
  for (int i = 0; i < 5; i++) { append(&list, i); append(&registry, -i); }
  remove_odd(&list);
  *registry = *registry;
  while (list) { struct node *dead = list; observe(list->data); list = list->next; free(dead); }
  observe(registry->next->next->data);

  struct tree *root = 0;
  for (int i = 1; i < 7; i++) insert(&root, i * 5 % 7);
  drain(root);

  struct link ring = {&ring, &ring};
  struct job *job = calloc(1, sizeof *job);
  link_after(&ring, &job->link);
  observe(ring.prev == &job->link); observe(job->link.next == &ring); observe(job->high);
  job->name[0] = 'x'; job->low = 3;
  observe(length(job->name)); observe(sizeof *job);
  free(job); free(NULL);

  box a = {'a', {{1, 2}, {.y = 4}}, 5}, b;
  b = a; a.corners[0] = mirrored(a.corners[1]);
  observe(a.corners[0].x); observe(b.corners[0].y); observe(mirrored(b.corners[0]).x); observe(sizeof(box));
  origin = a.area ? b.corners[0] : origin; observe(origin.y);

  int x = 1, y = 2, i = 0;
  swap(&x, &y); swap(&x, &table[4]); observe(x); observe(y); observe(doubled(21));
  table[i++] += 10; table[i++]--; i[table] = 7;
  observe(sum(table, 5)); observe(sum(&y, 1)); observe(into_table[-1]); observe(trace(grid)); observe(grid[1][2]);
  observe(largest((struct slice){table + 1, table + 5}) - table);
  observe(depth_sum(4, &y));

  char word[] = "ab\0c", padded[6] = "hi";
  observe(sizeof word); observe(length(word)); observe(padded[5]); observe(length("four"));

  int n = x - 5, varying[n], *heap = malloc(n * sizeof(int));
  for (i = 0; i < n; i++) heap[i] = varying[i] = i * i;
  observe(sizeof varying); observe(sum(heap, n) + sum(varying, n));
  memset(heap, 0, (n - 1) * sizeof *heap); memset(&origin, 0, sizeof origin); memset(grid, 0, sizeof grid);
  observe(sum(heap, n)); observe(origin.y); observe(trace(grid));
  free(heap);

  struct point **rows = malloc(2 * sizeof *rows);
  for (i = 0; i < 2; i++) { rows[i] = calloc(3, sizeof(struct point)); rows[i][2].y = i + 1; }
  swap(&rows[0][2].y, &rows[1]->x);
  observe(rows[1]->x); observe((rows[1] + 2)->y);
  for (i = 0; i < 2; i++) { int kept = i, *p = &kept; free(rows[*p]); if (i) break; }
  free(rows);
  return 0;
}
