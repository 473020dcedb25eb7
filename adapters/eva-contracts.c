/* What Eva needs to know of SV-COMP's functions. */

/* Each call that Eva cannot rule out raises an alarm on its own line. */
/*@ requires \false; assigns \nothing; */
void reach_error(void);

/*@ assigns \nothing; ensures \false; */
void abort(void);

/*@ assigns \result \from \nothing; */
int __VERIFIER_nondet_int(void);

/*@ assigns \result \from \nothing; ensures \result == 0 || \result == 1; */
_Bool __VERIFIER_nondet_bool(void);
