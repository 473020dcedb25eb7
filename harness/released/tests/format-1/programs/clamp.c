extern int __VERIFIER_nondet_int(void);
extern void reach_error(void);

int main(void) {
  int x = __VERIFIER_nondet_int();
  if (x > 9) x = 9;
  if (x > 9) reach_error();
  return 0;
}
