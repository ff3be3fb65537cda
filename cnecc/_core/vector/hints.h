/* What the loops ask of the compiler.

   A loop is written once, and INLINE makes a version of it for each constant that it is called
   with. APART keeps a version in a function of its own, since the time to compile a function grows
   faster than its size. Under a sanitizer one version will do, and compiles far sooner.

   BY_VALUE is for an operation that touches no memory but its own vectors. A sanitizer would check
   each of their bytes, and find nothing. */
#if defined(__SANITIZE_ADDRESS__)
#define INLINE static inline
#define APART static
#define BY_VALUE static __attribute__((no_sanitize("address", "undefined"), unused))
#elif defined(_MSC_VER)
#define INLINE static __forceinline
#define APART static __declspec(noinline)
#else
#define INLINE static inline __attribute__((always_inline))
#define APART static __attribute__((noinline))
#endif
#ifndef BY_VALUE
#define BY_VALUE INLINE
#endif

#if defined(__GNUC__) && !defined(__clang__) && !defined(__SANITIZE_ADDRESS__)
#define UNROLLED _Pragma("GCC unroll 16")
#else
#define UNROLLED
#endif
