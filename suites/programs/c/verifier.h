/* SV-COMP's conventions, for the programs of this folder. */
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
extern unsigned __VERIFIER_nondet_uint(void);
extern unsigned char __VERIFIER_nondet_uchar(void);

static void check(int holds) {
  if (!holds) {
    reach_error();
    abort();
  }
}
