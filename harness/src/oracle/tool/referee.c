/* Runs a program once for each line of standard input, which lists what its nondeterministic calls
   return, and prints what happens. referee.rs reads that, and adds the functions for those calls. */
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#if !MEASURES_DEPTH
#define UNTRACED
#elif __has_attribute(no_sanitize_coverage)
#define UNTRACED __attribute__((no_instrument_function, no_sanitize_coverage))
#elif __clang_major__ >= 13
#define UNTRACED __attribute__((no_instrument_function, no_sanitize("coverage")))
#else
#error an adapter with bounds needs gcc 12 or Clang 13
#endif

enum { REPORT = 200, MOST_INPUTS = 100000, MOST_STUCK = 3, POINTS = 1 << 18 };

static char *script;
static unsigned used, loops, recursion;

/* Zeroes follow the script, but not for ever. */
UNTRACED static unsigned long long next_input(void) {
  if (++used > MOST_INPUTS) _exit(0);
  return strtoull(script, &script, 10);
}

UNTRACED static void end(const char *how, int line) {
  dprintf(REPORT, "%s %d %u %u %u\n", how, line, used, loops, recursion);
  _exit(0);
}

UNTRACED void soundings_reached(int line) { end("reached", line); }
UNTRACED __attribute__((weak)) void reach_error(void) { end("reached", 0); }
UNTRACED __attribute__((weak)) void __VERIFIER_error(void) { end("reached", 0); }
UNTRACED __attribute__((weak)) void __VERIFIER_assume(int holds) { if (!holds) _exit(0); }

UNTRACED void soundings_passed(int line) {
  static char passed[LINES + 1];
  if (!passed[line]) dprintf(REPORT, "passed %d\n", line);
  passed[line] = 1;
}

#if MEASURES_DEPTH
UNTRACED static unsigned *counter_of(void *point) {
  static struct { void *point; unsigned count; } table[POINTS];
  static unsigned filled;
  unsigned at = (unsigned long)point % POINTS;
  while (table[at].point && table[at].point != point) at = (at + 1) % POINTS;
  if (!table[at].point && ++filled == POINTS) _exit(0);
  table[at].point = point;
  return &table[at].count;
}

UNTRACED void __sanitizer_cov_trace_pc(void) {
  unsigned before = (*counter_of(__builtin_return_address(0)))++;
  if (before > loops) loops = before;
}

UNTRACED void __cyg_profile_func_enter(void *function, void *site) {
  unsigned open = (*counter_of(function))++;
  if (open > recursion) recursion = open;
}

UNTRACED void __cyg_profile_func_exit(void *function, void *site) { --*counter_of(function); }
#endif

const char *__asan_get_report_description(void);
int __lsan_do_recoverable_leak_check(void);

UNTRACED const char *__asan_default_options(void) { return "symbolize=0:leak_check_at_exit=0"; }
UNTRACED const char *__lsan_default_options(void) { return "use_stacks=0:use_registers=0"; }
UNTRACED void __asan_on_error(void) { end(__asan_get_report_description(), 0); }

UNTRACED static void check_leaks(void) {
  if (__lsan_do_recoverable_leak_check()) end("leak", 0);
}

/* Only the children return from here, and go on to `main`. */
UNTRACED __attribute__((constructor(101))) static void serve(void) {
  static char *line;
  size_t size = 0;
  int stuck = 0, status, nowhere = open("/dev/null", O_RDWR);
  dup2(1, REPORT);
  dup2(nowhere, 1);
  FILE *scripts = fdopen(dup(0), "r");
  dup2(nowhere, 0);
  setvbuf(scripts, 0, _IONBF, 0);
  while (stuck < MOST_STUCK && getline(&line, &size, scripts) > 0) {
    pid_t child = fork();
    if (child == 0) {
      struct itimerval limit = {{0, 0}, {SECONDS, 0}};
      setitimer(ITIMER_PROF, &limit, 0);
      alarm(10 * SECONDS);
      dup2(nowhere, 2);
      if (CHECKS_LEAKS) atexit(check_leaks);
      script = line;
      return;
    }
    if (child < 0 || waitpid(child, &status, 0) < 0) _exit(1);
    stuck += WIFSIGNALED(status) && (WTERMSIG(status) == SIGPROF || WTERMSIG(status) == SIGALRM);
    dprintf(REPORT, "end\n");
  }
  _exit(0);
}
