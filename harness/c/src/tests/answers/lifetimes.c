// unsafe valid-memsafety: a literal in a condition ends with its statement
int main(void) { int *p; if ((p = &(int){4}) != 0) {} return *p; }
// unsafe valid-memsafety: so does one in a body without braces
int main(void) { int *p = 0; while (!p) p = &(int){4}; return *p; }
// unsafe valid-memsafety: or in a switch
int main(void) { int *p; switch (*(p = (int[]){4})) default:; return *p; }
// safe valid-memsafety: any other ends with its block
struct s { int a, b; };
int main(void) { int *p; p = &(struct s){1, 2}.b; *p = 3; return *p; }
// unsafe valid-memsafety: a jump above an array of variable length ends it
int main(void) { int n = 2, pass = 0, *p = 0; again: if (pass) return *p; int v[n]; v[0] = 0; p = v; pass = 1; goto again; }
// safe valid-memsafety: it does not end any other
int main(void) { int pass = 0, *p = 0; again: if (pass) return *p; int v[2]; v[0] = 0; p = v; pass = 1; goto again; }
// unsafe valid-memsafety: the bounds of an array of variable length whose address is taken
int main(void) { int n = 2, v[n], *p = v; p[2] = 0; }
// safe: a jump over a declaration keeps what the variable has
int main(void) { int round = 0; top: if (round) goto check; int kept; kept = 11; round = 1; goto top; check: if (kept != 11) reach_error(); }
// unsafe: but not if its scope was left
int main(void) { for (int i = 0; i < 2; i++) switch (i) { int v; case 0: v = 5; break; case 1: if (v != 5) reach_error(); } }
// unsafe valid-memsafety: alloca ends with its function
char *scratch(void) { char *p = __builtin_alloca(4); p[3] = 0; return p; }
int main(void) { return *scratch(); }
// safe valid-memsafety: and not with its block
int main(void) { char *p; { p = __builtin_alloca(4); } p[3] = 0; }
// unsafe valid-memsafety: and cannot be freed
int main(void) { free(__builtin_alloca(4)); }
// unsafe valid-memsafety: a string literal cannot be written
int main(void) { char *s = "fixed"; s[0] = 0; }
// unsafe valid-memsafety: nor a constant, through a cast
const int limits[2] = {1, 2};
int main(void) { *(char *)limits = 0; }
// unsafe valid-memsafety: a leak before a failed assertion
void check(int holds) { if (!holds) reach_error(); }
int main(void) { malloc(1); check(0); }
// safe valid-memsafety: what the stack holds there is none
void check(int holds) { if (!holds) reach_error(); }
int main(void) { void *p = malloc(1); check(0); }
// safe valid-memsafety: nor what a pointer above its declaration holds
int main(void) { int pass = 0; again: if (pass++) exit(0); void *p = malloc(1); goto again; }
// safe valid-memsafety: a pointer to a member keeps its struct
struct pair { int a, b; }; int *kept;
int main(void) { struct pair *p = malloc(sizeof *p); kept = &p->a; kept = &p->b; }
// safe valid-memsafety: and one to the first frees it
struct pair { int a, b; };
int main(void) { struct pair *p = malloc(sizeof *p); free(&p->a); }
// safe valid-memsafety: a block may be too small for the members that are not used
struct big { int kind; long rest[8]; };
int main(void) { struct big *p = malloc(sizeof(int)); p->kind = 1; free(p); }
// unsafe valid-memsafety: a pointer that is overwritten in part is lost
union { void *p; char c; } u;
int main(void) { u.p = malloc(1); u.c = 0; }
// safe valid-memsafety: what a global holds is tracked
void *kept; int main(void) { kept = malloc(1); }
// unsafe valid-memcleanup: but not cleaned up
void *kept; int main(void) { kept = malloc(1); return 0; }
// unsafe valid-memcleanup: nor is what the stack holds at an exit
void quit(void) { exit(0); } int main(void) { void *p = malloc(1); quit(); free(p); }
// safe valid-memcleanup: variables need no cleaning up
int table[2], *kept = table; union { int i; } u;
void quit(int *p) { exit(*p + u.i); } int main(void) { int x = 0; free(malloc(1)); if (__VERIFIER_nondet_int()) quit(&x); }
// safe valid-memsafety: a jump back above a cleanup does not end the variables below it
void c(int *p) {} int main(void) { int *p = 0; L: if (p) return *p; int y __attribute__((cleanup(c))), x = 1; p = &x; goto L; }
// safe valid-memsafety: nor does one above an array of variable length
int main(void) { int *p = 0, n = 1; L: if (p) return *p; int y[n], x = 1; p = &x; goto L; }
// safe valid-memsafety: all cleanups of a block run before its variables end
void c(int **p) { **p = 1; } int main(void) { int *p __attribute__((cleanup(c))), *q __attribute__((cleanup(c))), x; p = q = &x; }
// refused valid-memsafety: sizeof reads the pointer to an array of variable length
int main(void) { int n = 2, (**p)[n] = malloc(8); free(p); return sizeof **p; }
// refused: typeof evaluates whatever is derived from such an array
int main(void) { int n = 2, i = 0, (**a[2])[n]; typeof(a[i++]) q; if (i != 1) reach_error(); }
