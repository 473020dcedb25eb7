/* Linked with an instrumented program. Standard input has the number of values after which to stop,
   and then the inputs, each a site and a value. The file "trace" gets a line for each value that the
   program shows, and a last one if it does not end quietly. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

typedef unsigned long long value;

static FILE *trace;
static value limit, shown;
static struct input { int site; value drawn; } *inputs;
static size_t input_count, first_unused;

static void finish(const char *how) {
  fputs(how, trace);
  fflush(trace);
  _exit(0);
}

static void on_signal(int number) { finish(number == SIGABRT ? "" : "crash\n"); }

__attribute__((constructor(101))) static void start(void) {
  static const int fatal[] = {SIGABRT, SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP};
  trace = fopen("trace", "w");
  if (!trace || scanf("%llu %zu", &limit, &input_count) != 2) _exit(1);
  inputs = calloc(input_count + 1, sizeof *inputs);
  for (size_t i = 0; i < input_count; i++)
    if (!inputs || scanf("%d %llu", &inputs[i].site, &inputs[i].drawn) != 2) _exit(1);
  for (size_t i = 0; i < sizeof fatal / sizeof *fatal; i++) signal(fatal[i], on_signal);
}

long long __soundings_show(int site, long long seen) {
  fprintf(trace, "%d %llu\n", site, (value)seen);
  if (++shown == limit) finish("open\n");
  return seen;
}

/* Each site takes its own inputs in turn, so the order of two in one expression does not matter. */
long long __soundings_input(int site) {
  while (first_unused < input_count && inputs[first_unused].site < 0) first_unused++;
  for (size_t i = first_unused; i < input_count; i++)
    if (inputs[i].site == site) {
      inputs[i].site = -1;
      return __soundings_show(site, inputs[i].drawn);
    }
  finish("open\n");
  return 0;
}

void __soundings_error(void) { finish("error\n"); }
void __soundings_end(void) { finish(""); }
void __soundings_assert(_Bool holds) { if (!holds) finish("error\n"); }
void __soundings_assume(_Bool holds) { if (!holds) finish(""); }

/* What is not initialised is zero on both sides. */
void *__wrap_malloc(size_t size) { return calloc(1, size); }
