/* Feeds an emitted program its inputs from stdin, and prints how it ends. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/time.h>
#include <unistd.h>

static void end(const char *how, int line) {
  dprintf(1, "%s %d", how, line);
  _exit(0);
}
void failed_at(int line) { end("error", line); }
void aborted(void) { end("abort", 0); }

int __VERIFIER_nondet_int(void) {
  int value;
  if (scanf("%d", &value) != 1) end("starved", 0);
  return value;
}
_Bool __VERIFIER_nondet_bool(void) { return __VERIFIER_nondet_int() & 1; }

__attribute__((constructor)) static void limit_time(void) {
  struct itimerval limit = {{0, 0}, {0, 500000}};
  setitimer(ITIMER_VIRTUAL, &limit, 0);
}
