// There is no room for the final zero.
#include <stdlib.h>

#include "verifier.h"

int main(void) {
  int length = __VERIFIER_nondet_int();
  if (length < 1 || length > 40) return 0;
  char *text = malloc(length), *end = text;
  while (end < text + length) *end++ = '.';
  *end = 0; // fails
  free(text);
}
