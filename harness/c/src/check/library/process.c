
/* Time, the log, and what a process knows of itself. */

static long time(long *also) {
  long now = __between(0, -1UL / 2);
  if (also) *also = now;
  return now;
}

static long clock(void) { return __between(-1, -1UL / 2); }

static int gettimeofday(__given now, int *zone) {
  if (zone) zone[0] = __any_int(), zone[1] = __any_int();
  now->tv_sec = __between(0, -1UL / 2);
  now->tv_usec = __between(0, 999999);
  return 0;
}

static int clock_gettime(int clock, __given now) {
  if (__status()) return -1;
  now->tv_sec = __between(0, -1UL / 2);
  now->tv_nsec = __between(0, 999999999);
  return 0;
}

static unsigned sleep(unsigned seconds) { return __between(0, seconds); }
static int usleep(unsigned microseconds) { return __status(); }

static void openlog(__given name, int options, int facility) {}
static void closelog(void) {}

/* Each is 0 until it is asked for. */
static int __process, __parent;

static int getpid(void) {
  if (!__process) __process = __between(1, 4194304);
  if (__process == __parent) __approximate();
  return __process;
}
static int getppid(void) { return __approximate(), __between(0, 4194304); }
static unsigned getuid(void) { return __any_int(); }
static unsigned geteuid(void) { return __any_int(); }
static unsigned getgid(void) { return __any_int(); }
static unsigned getegid(void) { return __any_int(); }
static int getpagesize(void) { return __approximate(), __between(4096, INT_MAX); }

/* A run follows either the parent or the child. */
static int fork(void) {
  if (__status()) return -1;
  int child = __between(0, 4194304);
  if (!child) __parent = __process, __process = 0;
  else if (child == __process) __approximate();
  return child;
}

static char *__any_text(void) {
  size_t length = __is_observed ? 0 : __between(0, INT_MAX - 1);
  char *text = __allocate(length + 1);
  text[length] = 0;
  return text;
}

/* The `argv` of `main`, which stays reachable to the end. */
static char **__arguments(int count) {
  static char **all;
  all = __allocate((count + 1UL) * sizeof *all);
  for (int i = 0; i < count; i++) all[i] = __any_text();
  all[count] = 0;
  return all;
}
