// safe: composite types
extern int a[6]; int a[] = {1, 2}; int b[6]; int b[] = {1}; int c[]; int d[]; int d[3];
int main(void) { extern int d[]; if (sizeof a != 24 || sizeof b != 24 || c[0] || a[5]) reach_error(); }
// safe: later initializers replace earlier ones
struct limits { int low, high; }; struct config { struct limits l; int on; };
union u { int i; struct limits l; };
int calls; int call(void) { return ++calls; }
int main(void) {
  struct config a = {.l = {1, 9}, .l = {.low = 2}}, b = {.l.high = 9, .l.low = 2}, c = {.l.high = 9, .l = {}};
  char names[2][6] = {[0] = "large", [1] = "x", [0] = "s", [1][2] = 'y'};
  int range[6] = {[1 ... 3] = 7, 8, [2] = 0}, dropped[1] = {[0] = call(), [0] = 5};
  union u u = {.l.high = 3, .i = 4}, v = {.i = 4, .l.high = 3};
  if (a.l.high || b.l.high != 9 || c.l.high || names[0][3] || names[1][0] != 'x') reach_error();
  if (range[3] != 7 || range[2] || range[4] != 8 || calls || u.l.high || v.l.low) reach_error();
}
// refused: the compilers differ on a part of a struct that was given whole
struct p { int x, y; }; struct q { struct p p; };
int main(void) { struct p p = {1, 2}; struct q q = {.p = p, .p.x = 3}; }
// unsafe: an alias
void fallback(void) { reach_error(); } void on_timer(void) __attribute__((weak, alias("fallback")));
int main(void) { on_timer(); }
// unsafe: an alias of a variable
int real; extern int shown __attribute__((alias("real")));
int main(void) { shown = 1; if (real) reach_error(); }
// unsafe: a label for the assembler
void real(void) { reach_error(); } void shown(void) __asm__("real");
int main(void) { shown(); }
// unsafe: a label on the definition, and on a variable
void defined(void) __asm__("called"); void called(void); int one; extern int other __asm__("one");
void defined(void) { other = 1; }
int main(void) { called(); if (one) reach_error(); }
// unsafe: a label that names the error function
void innocent(void) __asm__("reach_error");
int main(void) { innocent(); }
// refused: a label in a function that is never called
void real(void) { reach_error(); } void spare(void) { extern void shown(void) __asm__("real"); }
void shown(void); int main(void) { shown(); }
// refused: a pragma that renames
#pragma redefine_extname shown real
int main(void) {}
// refused: a weak function may be absent
void hook(void) __attribute__((weak));
int main(void) { if (!hook) reach_error(); }
// safe: constructors run by priority
int order;
__attribute__((constructor)) static void last(void) { order = order * 10 + 3; }
void second(void) __attribute__((constructor(200))); void second(void) { order = order * 10 + 2; }
void __attribute__((constructor(101))) first(void) { order = 1; }
int main(void) { if (order != 123) reach_error(); }
// refused: a destructor
__attribute__((destructor)) void after(void) { reach_error(); }
int main(void) {}
// refused: a section that the runtime calls
void early(void) { reach_error(); } void (*entry)(void) __attribute__((section(".init_array"))) = early;
int main(void) {}
// refused: a constructor that is declared in a function
void spare(void) { extern void setup(void) __attribute__((constructor)); } void setup(void) { reach_error(); }
int main(void) {}
// safe: cleanups run in reverse, however the scope is left, and after the result is taken
int log; void note(int *p) { log = log * 10 + *p; *p = 0; }
int f(void) {
  int a __attribute__((cleanup(note))) = 1;
  for (;;) { __attribute__((cleanup(note))) int b = 2, c = 3; break; }
  return a;
}
int main(void) { if (f() != 1 || log != 321) reach_error(); }
// safe valid-memsafety: a cleanup that frees
void drop(char **p) { free(*p); }
int main(void) { char *__attribute__((cleanup(drop))) b = malloc(4); b[0] = 1; }
// safe: effects in the lengths of arrays
int calls; int length(void) { return ++calls; } void use(int a[length()]) {}
int main(void) {
  int n = 3, one[1]; typedef int row[n++]; row r, grid[2];
  use(one); (void)(int (*)[n++])0;
  if (calls != 1 || n != 5 || sizeof r != 12 || sizeof grid != 24 || sizeof(int[n++]) != 20 || n != 6) reach_error();
}
// refused: effects in an operand of variable length
int main(void) { int n = 2, a[2][n], i = 0; return sizeof a[i++]; }
// safe: no call comes between the read and the write of `+=`
int total; int add(void) { total = 10; return 1; }
int main(void) { total += add(); if (total != 11) reach_error(); }
// safe: old and GNU forms
twice(n) int n; { return 2 * n; }
static thrice(int n) { return 3 * n; }
#define FIRST(x) ({ __label__ out; int r = x; goto out; r = 0; out: r; })
int main(void) {
  int s = 0;
  switch (1) { case 1: s++; __attribute__((fallthrough)); case 2: s++; default: }
  if (twice(1) + thrice(1) != 5 || FIRST(1) + FIRST(2) != 3 || (s++ ?: 7) != 2 || s != 3) reach_error();
}
// refused: valid C that the parser does not know is no syntax error
int main(void) { int nested(void) { return 0; } void *target = &&end; goto *target; end: return 0; }
// refused: nor is valid C that the checker does not follow an error
int main(void) { int a[1] = {1, 2}; }
// refused: a built-in that we do not know
int main(void) { return __builtin_object_size("a", 0); }
// safe: what never returns
_Noreturn void panic(void); void die(int) __attribute__((noreturn));
int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n < 0) panic();
  if (n == 1) die(n);
  if (n == 2) __builtin_unreachable();
  if (n < 0 || n == 1 || n == 2) reach_error();
}
// unsafe: a volatile that another file can name
volatile int ready; int main(void) { while (!ready) {} reach_error(); }
// unsafe: by a typedef, and as a member of an array
typedef volatile struct { int bits; } port; extern port ports[2];
int main(void) { int before = ports[1].bits; if (ports[1].bits != before) reach_error(); }
// open: a volatile of the program's own
int main(void) { static struct { volatile int flag; } s; __typeof__(s) copy = s; if (copy.flag) reach_error(); }
// open: a read through a pointer to volatile
int main(void) { int x = 0; if (*(volatile int *)&x) reach_error(); }
// open: a device's register
int main(void) { if (*(volatile unsigned *)0x40001000 == 3) reach_error(); }
// refused: a section whose name is in pieces
void f(void) {} void (*p)(void) __attribute__((section("." "init_array"))) = f; int main(void) { }
// refused: a constructor with two priorities
void a(void) __attribute__((constructor(300))); __attribute__((constructor(101))) void a(void) {} int main(void) { }
// safe: an inline body does not replace the library's function
extern inline __attribute__((gnu_inline)) int atoi(const char *s) { return 1; } int main(void) { if (atoi("5") != 5) reach_error(); }
// safe: a body does not see the tags below it
int main(void) { struct s *p; struct s { char a; }; if (sizeof *p != 1) reach_error(); } struct s { long x; };
// refused: an enum that is announced anew
enum e { A = 0x100000000 }; int main(void) { enum e; enum e *p; enum e { B }; return sizeof *p; }
// safe: old parameters in another order
int f(a, n) int n; int a[][n]; { return sizeof *a; } int n = 7; int main(void) { int b[2][2]; if (f(b, 2) != 8) reach_error(); }
// refused: an old _Bool parameter
int f(b) _Bool b; { return b; } int main(void) { return f(256); }
// refused: a length that nothing needs
int main(void) { int n = 1; typeof(int[n++]); }
// refused: the body of a loop sees what its step declares
enum { A = 1 }; int main(void) { for (int i = 0; i < 1; i += sizeof(enum { A = 3 })) if (A != 3) reach_error(); }
// refused: a range declares once
enum { A = 1 }; int main(void) { int a[2] = {[0 ... 1] = A + 0 * sizeof(enum { A = 3 })}; }
// safe: a result has the type that the caller has declared
int a(void) { return -1; } unsigned b(void) __attribute__((alias("a"))); int main(void) { if (b() < 5) reach_error(); }
// refused: unless that has bits which the definition does not give
int a(void) { return -1; } long b(void) __attribute__((alias("a"))); int main(void) { if (b() < 5) reach_error(); }
// safe: a constructor that the file does not define is none
void reach_error(void) __attribute__((constructor)); int main(void) {}
// refused: a label for the assembler that is an expression
void f(void) asm("reach_error+0"); int main(void) { f(); }
// open: the names of a function are objects of their own
int main(void) { const char *a = __func__, *b = __PRETTY_FUNCTION__; if (a != b) reach_error(); }
