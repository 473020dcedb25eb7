#include <stdlib.h>

#include "verifier.h"

int main(void) {
  int count = __VERIFIER_nondet_int();
  if (count < 1 || count > 40) return 0;
  int *values = calloc(count, sizeof *values), copy[40];
  for (int i = 0; i < count; i++) copy[count - 1 - i] = values[i];
  free(values);
}
