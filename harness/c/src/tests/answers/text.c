// unsafe: a line of a comment is no line marker
int main(void) { int x = 0; /* fixes
 #12 */
 x = 1; /* done */ if (x) reach_error(); }
// unsafe: nor is a line of a macro
#define NAME(line) \
 #line
int main(void) { if (sizeof(NAME(abc) "") == 4) reach_error(); }
// safe: a comment may start on a marker's line
# 7 "a.c" /* and
 go on */ int main(void) { }
// safe: lines are joined in spite of a space
int main(void) { int x = 0; // note \ 
 x = 1;
 if (x) reach_error(); }
// safe: and inside the end of a comment
int main(void) { int x = 0; /* a *\
/ x = 1; /* b */ if (x != 1) reach_error(); }
// safe: a header's name starts no comment
#if 0
#include <sys/*.h>
#endif
int main(void) { }
// refused: nor does a raw string
int main(void) { const char *s = R"(a"/*)"; }
// safe: a directive may start with a digraph
%:define N 3
int main(void) { if (N != 3) reach_error(); }
// refused: a line marker would change __LINE__
#line 100
int main(void) { return __LINE__; }
// safe: the file has its own name
int main(void) { if (sizeof __FILE__ != sizeof "test.c") reach_error(); }
// unsafe: a decimal literal stays signed
int main(void) { if (-9223372036854775808 < 0) reach_error(); }
// open: __func__ need not be the literal
int main(void) { const char *a = __func__, *b = "main"; if (a != b) reach_error(); }
