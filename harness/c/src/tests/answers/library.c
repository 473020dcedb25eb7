// safe: what printf gives
int main(void) {
  char word[] = "four"; int n = printf("abc\n"), m = printf("%s%3d%%%c", word, 5, 'x');
  if (n > 4 || n >= 0 && n != 4 || m >= 0 && m != 9 || printf("%d", __VERIFIER_nondet_int()) > 11) reach_error();
}
// safe: %n, however it is spelled
int main(void) {
  int a = 0, b = 0; long c = 0; char d = 0;
  printf("ab\045n\n", &a); printf("%s%n", "total", &b); printf("x%" "jn%-4.1s%hhn", &c, "yz", &d);
  if (a != 2 || b != 5 || c != 1 || d != 5) reach_error();
}
// unsafe valid-memsafety: an integer for a string
int main(void) { printf("%s\n", 17L); }
// unsafe valid-memsafety: a string without an end
int main(void) { char s[2] = "ab"; printf("%.2s", s); printf("%s", s); }
// safe valid-memsafety: unless a precision ends it
int main(void) { char s[2] = "ab"; printf("%.2s %.*s %p", s, 1, s, s); }
// open valid-memsafety: a format that is no literal
int main(void) { const char *format = "%s"; printf(format, 17L); }
// open: may write too
int main(void) { const char *format = "%n"; int n = 1; printf(format, &n); if (!n) reach_error(); }
// refused: too few arguments
int main(void) { printf("%s"); }
// unsafe valid-memsafety: sprintf past the end
int main(void) { char s[4], name[] = "abc"; sprintf(s, "%s!", name); }
// safe valid-memsafety: snprintf stops there
int main(void) { char s[4]; snprintf(s, sizeof s, "%d", __VERIFIER_nondet_int()); return strlen(s); }
// unsafe: scanf gives anything
int main(void) { int n = 0; if (scanf("%d", &n) == 1 && n == 3) reach_error(); }
// safe: but only if it says so
int main(void) { int a = 0, b[1] = {0}; if (scanf("%d %*s %d", &a, b) < 2 && b[0]) reach_error(); }
// unsafe valid-memsafety: a word of any length
int main(void) { char s[4]; scanf("%s", s); }
// safe valid-memsafety: strings
int main(void) {
  char s[12], *copy; unsigned char u[4] = "ab";
  strcat(strcpy(s, "one "), "two"); copy = strdup(strchr(s, ' ') + 1); memset(s, 'x', 2); memmove(s + 1, s, 4);
  if (strlen(u) == 2 && !strcmp(copy, "two") && !memcmp(s, "xxxe wo", 8) && strncmp(s, "y", 9) < 0 && atoi(" -12x") == -12) free(copy);
}
// safe: numbers that no type holds
int main(void) {
  char *end;
  if (strtol("-99999999999999999999", 0, 10) != -0x7FFFFFFFFFFFFFFF - 1 || strtoul("-1", 0, 0) != -1UL) reach_error();
  if (strtol(" 0x1fz", &end, 0) != 31 || *end != 'z') reach_error();
}
// unsafe: strcmp fixes only a sign
int main(void) { if (strcmp("a", "b") != -1) reach_error(); }
// unsafe valid-memsafety: strcpy past the end
int main(void) { char s[3]; strcpy(s, "abc"); }
// unsafe valid-memsafety: memcpy past the end
int main(void) { int a[2], b[3] = {0}; memcpy(a, b, sizeof b); }
// safe valid-memsafety: copies keep pointers, typed or not
struct box { char tag; int *p; };
int main(void) {
  struct box a[2] = {{0, malloc(4)}}, b[2]; char bytes[sizeof a];
  memcpy(bytes, a, sizeof a); memset(a, 0, sizeof a); memcpy(b, bytes, sizeof b); free(b[0].p);
}
// safe valid-memsafety: realloc keeps the contents
int main(void) { int *p = realloc(0, 8), *q; p[1] = 7; q = realloc(p, 40); q[9] = 0; if (q[1] == 7) free(q); }
// unsafe valid-memsafety: and ends the old block
int main(void) { int *p = malloc(8), *q = realloc(p, 4); p[0] = 1; free(q); }
// open valid-memsafety: realloc to no bytes may give a block
int main(void) { void *p = realloc(malloc(1), 0); free(p); free(p); }
// safe valid-memsafety: realloc keeps a part of a struct
struct three { int a, b, c; };
int main(void) { int n = 8; struct three *p = malloc(n); p->b = 2; p = realloc(p, 12); if (p->b == 2) free(p); }
// safe valid-memsafety: files
#include <stdio.h>
int main(void) { char line[8]; FILE *f = fopen("a", "r"); if (f && fgets(line, sizeof line, f)) fputs(line, stdout); }
// unsafe valid-memsafety: a file that is closed
#include <stdio.h>
int main(void) { FILE *f = fopen("a", "w"); if (f) { fclose(f); fprintf(f, "late"); } }
// unsafe: errno is set by what fails
#include <errno.h>
int main(void) { errno = 0; if (close(3) && errno == EBADF) reach_error(); }
// unsafe valid-memsafety: mmap may fail
#include <sys/mman.h>
int main(void) { char *p = mmap(0, 8, PROT_WRITE, MAP_PRIVATE, 3, 0); p[7] = 0; munmap(p, 8); }
// safe valid-memsafety: the arguments of main
int main(int argc, char **argv) { return argv[argc] || argc > 1 && strlen(argv[1]); }
// unsafe: an undefined function may write what another file can name
int ticks; void poll(void); int main(void) { poll(); if (ticks) reach_error(); }
// safe: and nothing else
static int ticks; const int limit = 3; int poll(int), peek(void) __attribute__((pure));
int main(void) { int own = 1, *p = &own; poll(own); if (ticks || limit != 3 || *p != 1) reach_error(); }
// open: it may write what a variable leads to that the program never names
static int hidden; int *handle = &hidden; void poll(void);
int main(void) { poll(); if (hidden) reach_error(); }
// open: and what it was given earlier
void keep(int **), poll(void);
int main(void) { int x, *p = &x; keep(&p); x = 0; poll(); if (x) reach_error(); }
// open: what it gives may be a variable
int total; int *find(void);
int main(void) { int *p = find(); total = 0; *p = 1; if (total) reach_error(); }
// open: it may call what it is handed
static int calls; static void count(int n) { calls++; } void each(void (*)(int));
int main(void) { each(count); if (calls == 2) reach_error(); }
// open valid-memsafety: and free it
void release(void *); int main(void) { int *p = malloc(4); release(p); free(p); }
// open: a function of the library has one meaning, which we lack
#include <math.h>
int main(void) { if (lround(1.0) != 1) reach_error(); }
// safe: and knows no variable by name
#include <unistd.h>
int total; int main(void) { sync(); alarm(0); if (total) reach_error(); }
// refused: a handler may run at any time
void on_signal(int n) {} int main(void) { signal(2, on_signal); }
// open valid-memsafety: what the library gives may have to be freed
#include <unistd.h>
int main(void) { getcwd(0, 0); }
// open valid-memcleanup: and so may what it stores
#include <stdio.h>
int main(void) { char *line = 0; size_t size = 0; getline(&line, &size, stdin); }
// open valid-memsafety: it may write to a literal
#include <stdlib.h>
int main(void) { mkstemp("XXXXXX"); }
// open valid-memsafety: or follow a null pointer
#include <time.h>
int main(void) { mktime(0); }
// safe valid-memsafety: but only reads a constant string
#include <stdlib.h>
int main(void) { getenv("HOME"); strtod("1", 0); }
// open: an integer may be an address
#include <unistd.h>
int main(void) { long t = 0; syscall(201, (long)&t); if (t) reach_error(); }
// open: the library writes its own variables
#include <time.h>
int main(void) { timezone = 5; tzset(); if (timezone != 5) reach_error(); }
// refused: a stream would write to its buffer
#include <stdio.h>
char b[64]; int main(void) { setvbuf(stdout, b, _IOFBF, 64); }
// unsafe valid-memsafety: printf reads once all is evaluated
int drop(char *p) { free(p); return 1; } int main(void) { char *p = calloc(1, 1); printf("%s%d", p, drop(p)); }
// unsafe: and only then stores a count
int main(void) { int n = 0, m; printf("abc%n%d", &n, m = n); if (m == 0) reach_error(); }
// unsafe valid-memsafety: scanf into a constant
const int k = 1; int main(void) { scanf("%d", &k); }
// open: a width bounds a number
int main(void) { int x = 0; scanf("%1d", &x); if (x > 9) reach_error(); }
// open: a set bounds a text
int main(void) { char b[4]; if (scanf("%3[0-9]", b) == 1 && b[0] < '0') reach_error(); }
// safe: a character is there unless the input has ended
int main(void) { char c; if (scanf("%c", &c) == 0) reach_error(); }
// safe: no file has a negative number
int main(void) { char c; if (close(-1) == 0 || read(-1, &c, 1) >= 0) reach_error(); }
// unsafe valid-memsafety: stdout may be replaced
#include <stdio.h>
int main(void) { if (stdout = fopen("a", "w")) fclose(stdout), printf("late"); }
// refused valid-memsafety: a block is no stream
#include <stdio.h>
int main(void) { fclose(calloc(1, 4)); }
// unsafe: a child has a number of its own
int main(void) { int own = getpid(); if (fork() == 0 && getpid() != own) reach_error(); }
// refused: and writes to a shared mapping
#include <sys/mman.h>
int main(void) { mmap(0, 4, PROT_WRITE, MAP_SHARED, 3, 0); fork(); }
// open: gettimeofday writes the zone
#include <sys/time.h>
int main(void) { struct timeval t; struct timezone z = {0}; gettimeofday(&t, &z); if (z.tz_dsttime) reach_error(); }
// safe: arguments that the library rejects
#include <errno.h>
int main(void) { void *p; strtol("0", 0, 1); if (errno != EINVAL || posix_memalign(&p, 3, 8) != EINVAL) reach_error(); }
// open: a root may set errno
#include <errno.h>
int main(void) { __builtin_sqrt(-1.0); if (errno) reach_error(); }
// safe: tolower of a negative char
int main(void) { if (tolower(-23) != 233) reach_error(); }
// refused: strdup would call the program's malloc
void *malloc(unsigned long size) { return 0; } int main(void) { strdup("a"); }
// unsafe valid-memsafety: a literal is read from within its bounds only
void use(const char *path) { unlink(path); } int main(void) { use("a"); use("ab" + 3); }
