#define SEGMENT(l, w) !(w) F(l)
#define UNUSED 1
#undef UNUSED
