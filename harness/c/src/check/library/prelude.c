/* The models of the C library are the files of this folder, read as one without a preprocessor.

   A model is copied for each call, and its checks are reported at that call. It must allow all that
   the real function may do. Where it allows more, it calls __approximate first, so that no run
   through there is taken for a counterexample. A result that the caller drops is never computed. */

typedef unsigned long size_t;
/* The kind of `char` that the call's first string has. */
typedef char __char;
/* In a parameter, the type of the argument that is given for it. */
typedef void *__given;
/* An integer in which the product of any two others does not overflow. */
typedef long __exact;

/* Whether the result is at most compared with zero, and whether the run is compared with native code. */
enum { __only_sign, __is_observed };
enum { EOF = -1, INT_MIN = -2147483647 - 1, INT_MAX = 2147483647 };

_Bool __choice(void);
__exact __between(__exact low, __exact high);
void __approximate(void);
/* Fails as an invalid access does. */
void __crash(void);
/* Sets errno. */
void __fail(void);
/* Sets errno to this code. */
void __set_errno(int code);
/* Checks that a string, or so many bytes, can be read. */
void __read(const void *string);
void __read_range(const void *start, size_t size);
/* A constant: whether this pointer never leads to anything but a string literal. */
int __is_literal(const void *string);
/* Has a sentence printed with the verdict. */
void __assumes(const char *sentence);
/* These two never fail. */
void *__allocate(size_t size);
void *__allocate_zeros(size_t size);
/* Gives bytes any values. */
void __scramble(void *start, size_t size);
/* Copies as much as both objects have room for. */
void __carry_over(void *to, const void *from);

void *malloc(size_t size);
void free(void *block);

int errno;
static int *__errno_location(void) { return &errno; }

/* What most system calls give. */
static int __status(void) {
  if (__choice()) return 0;
  __fail();
  return -1;
}
