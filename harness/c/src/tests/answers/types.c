// safe: alignments that members, typedefs and structs ask for
struct a { char c; int v __attribute__((aligned(16))); };
typedef int wide __attribute__((aligned(16)));
typedef long narrow __attribute__((aligned(2)));
typedef struct { char c; } padded __attribute__((aligned(16)));
struct b { char c; wide v; }; struct c { char c; padded p; }; struct d { char c; narrow n[2]; };
struct e { char c; _Alignas(8) char d; _Alignas(long) char e; };
struct __attribute__((aligned)) f { char c; };
struct g { char c; } _Alignas(32) g;
int main(void) {
  if (sizeof(struct a) != 32 || sizeof(struct b) != 32 || sizeof(struct c) != 32) reach_error();
  if (sizeof(padded) != 1 || sizeof(struct d) != 18 || sizeof(struct e) != 24) reach_error();
  if (sizeof(struct f) != 16 || sizeof g != 1 || _Alignof(wide) != 16) reach_error();
}
// safe: packed, in each place where it may stand
struct __attribute__((packed)) a { char c; int v; };
struct b { char c; int v; } __attribute__((__packed__));
struct c { char c; int v __attribute__((packed)); short s; };
struct d { char c; struct { char d; long l; } in; } __attribute__((packed, aligned(4)));
int main(void) {
  if (sizeof(struct a) != 5 || sizeof(struct b) != 5 || sizeof(struct c) != 8) reach_error();
  if (sizeof(struct d) != 20 || __builtin_offsetof(struct d, in.l) != 9) reach_error();
}
// safe: #pragma pack
#pragma pack(push, 1)
struct a { char c; int v; };
_Pragma("pack(push, 2)") struct b { char c; long v __attribute__((aligned(8))); };
#pragma pack(pop)
struct c { char c; long v; };
#pragma pack(pop)
struct d { char c; long v; };
int main(void) {
  if (sizeof(struct a) != 5 || sizeof(struct b) != 10) reach_error();
  if (sizeof(struct c) != 9 || sizeof(struct d) != 16) reach_error();
}
// unsafe valid-memsafety: a packed struct is smaller
#pragma pack(1)
struct header { char kind; int length; };
int main(void) { char *b = malloc(sizeof(struct header)); b[7] = 0; free(b); }
// safe: bit-fields
struct a { char c; int low : 3, : 0, high : 30; unsigned one : 1; _Bool b : 1; };
struct b { char c; short s : 9; long l : 20; } __attribute__((packed));
int main(void) {
  struct a a = {1, 3, -1, 3, 2};
  a.low++;
  if (sizeof a != 8 || sizeof(struct b) != 5) reach_error();
  if (a.low != -4 || a.high != -1 || a.one != 1 || a.b != 1 || a.one - 2 > 0) reach_error();
}
// safe: a vector has a size
typedef int quad __attribute__((vector_size(16))); struct s { char c; quad q; };
int main(void) { if (sizeof(struct s) != 32) reach_error(); }
// refused: and no values
typedef int quad __attribute__((vector_size(16)));
int main(void) { quad a = {1}, b = a; }
// refused: an attribute that we have never heard of
struct s { int i; } __attribute__((shuffled));
int main(void) {}
// refused: the order of bytes
struct __attribute__((scalar_storage_order("big-endian"))) s { int i; } *p;
int main(void) { return p->i; }
// refused: a pragma that changes arithmetic
#pragma GCC optimize("wrapv")
int main(void) {}
// refused: an alignment in a place where we do not look for it
struct s { char c; int *__attribute__((aligned(32))) p; };
int main(void) { return sizeof(struct s); }
// refused: an alignment that typeof would lose
typedef int wide __attribute__((aligned(16))); wide w;
struct s { char c; __typeof__(w) v; };
int main(void) { return sizeof(struct s); }
// safe: what is refused but never used does no harm
typedef int quad __attribute__((vector_size(16)));
_Complex double z; _Atomic int counter;
#pragma GCC diagnostic ignored "-Wall"
__attribute__((noinline, unused)) static void spare(void) { quad q; __asm__("nop"); }
int main(void) {}
// safe: the types of wide and packed enums
enum a { FAILED = -1, HIGH = 0x80000000 }; enum b { NONE = -1, FAR = 0x100000000 };
enum c { TOP = 0xFFFFFFFF }; enum d { SMALL, HUGE = 0x100000000, NEXT };
enum __attribute__((packed)) e { OFF, ON }; enum f { LOW = -129 } __attribute__((packed));
typedef enum { IDLE } __attribute__((mode(QI))) g;
int main(void) {
  enum e e = 255; g g = 255;
  if (!(FAILED < HIGH) || !(NONE < FAR) || sizeof HIGH != 8 || sizeof FAILED != 4) reach_error();
  if (TOP + 1 != 0 || NEXT != 0x100000001 || -HUGE < 0 || sizeof(enum d) != 8) reach_error();
  if (++e != OFF || ++g != IDLE || sizeof(enum f) != 2 || sizeof ON != 4) reach_error();
}
// safe: a struct with a tag and no name is no member, and `struct t;` hides an outer one
struct outer { struct inner { long a, b; }; char c; }; struct t { char c; };
int main(void) {
  struct t; struct t *p; struct t { long a, b; };
  if (sizeof(struct outer) != 1 || sizeof *p != 16) reach_error();
}
// safe: literals
int main(void) {
  if (sizeof "é" != 3 || sizeof "\u00e9" != 3 || sizeof L"é" != 8 || u"😀"[1] != 0xDE00) reach_error();
  if ('ab' != 0x6162 || '\377' != -1 || L'\xff' != 255 || "\x41" "1"[1] != '1') reach_error();
  if (sizeof __func__ != 5 || sizeof(__int128) != 16 || sizeof(long double) != 16) reach_error();
}
// safe: __builtin_expect gives a long
int main(void) { unsigned u = 1; if (!(__builtin_expect(u, 0) > -1)) reach_error(); }
// safe: constants in floating point
int main(void) {
  double half = 0.5, copy = half;
  if ((int)(2.5 * 3) != 7 || 0.1f == 0.1 || !(1e-3 < 1) || (_Bool)0.25 != 1) reach_error();
  union { double d; unsigned long bits; } u = {copy};
  if (u.bits != 0x3FE0000000000000) reach_error();
}
// open: any other floating point is approximated
int main(void) { double d = 1; if (d + d != 2) reach_error(); }
// unsafe: a failure before the approximation is real
int main(void) { double d = 1; if (__VERIFIER_nondet_int()) reach_error(); d *= 2; }
// safe: a packed bit-field under #pragma pack
#pragma pack(4)
struct __attribute__((packed)) s { char c; int a : 3; }; int main(void) { if (sizeof(struct s) != 4) reach_error(); }
// safe: the value of a bit-field has a whole type
struct { unsigned a : 20; } v; int main(void) { if (sizeof(0, v.a) != 4 || sizeof(v.a = 1) != 4) reach_error(); }
// refused: an attribute of an anonymous member
struct s { char c; __attribute__((packed)) struct { int a; }; }; int main(void) { return sizeof(struct s); }
// refused: two alignments
typedef int T __attribute__((aligned(16), aligned(4))); int main(void) { return _Alignof(T); }
// refused: an alignment of 0
typedef int T __attribute__((aligned(0))); int main(void) { return _Alignof(T); }
// refused: a typedef that changes its alignment
typedef int T __attribute__((aligned(16))); typedef int T; int main(void) { return _Alignof(T); }
// refused: a mode after an alignment
typedef int A __attribute__((aligned(16))); typedef A B __attribute__((mode(QI))); int main(void) { return _Alignof(B); }
// refused: two modes
int __attribute__((mode(QI))) x __attribute__((mode(HI))); int main(void) { return sizeof x; }
// refused: a bit-field that is aligned to a byte
struct s { char c : 3; int a : 5 __attribute__((aligned(1))); }; int main(void) { return sizeof(struct s); }
// refused: a complex interchange type
int main(void) { return sizeof(_Complex _Float64); }
// safe: a qualified null is no null pointer constant
int main(void) { int a[2]; if ((char *)((1 ? a : (const void *)0) + 1) != (char *)a + 1) reach_error(); }
