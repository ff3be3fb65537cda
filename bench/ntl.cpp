// NTL's polynomials over GF(2), GF(3) and GF(256), behind a C interface for ctypes.
// Coefficients are bytes in rising powers. Those of GF(256) have a bit for each power of x.
#include <NTL/GF2EX.h>
#include <NTL/GF2X.h>
#include <NTL/lzz_pX.h>

#include <memory>

using namespace NTL;

namespace {

enum Operation { MULTIPLY, DIVIDE, COMMON_DIVISOR };

void set(GF2X &f, long i, unsigned char c) { SetCoeff(f, i, c); }
void set(zz_pX &f, long i, unsigned char c) { SetCoeff(f, i, c); }
void set(GF2EX &f, long i, unsigned char c) { SetCoeff(f, i, conv<GF2E>(GF2XFromBytes(&c, 1))); }

unsigned char byte_of(GF2 c) { return rep(c); }
unsigned char byte_of(zz_p c) { return rep(c); }
unsigned char byte_of(const GF2E &c) {
    unsigned char byte;
    BytesFromGF2X(&byte, rep(c), 1);
    return byte;
}

struct Problem {
    virtual ~Problem() = default;
    virtual void run(int operation, long repeats) = 0;
    virtual long result(int which, unsigned char *out) const = 0;
};

// The results keep their memory from one repeat to the next, which is NTL's fastest use.
template <class Polynomial> struct ProblemOver : Problem {
    Polynomial a, b, results[2];

    ProblemOver(const unsigned char *x, long nx, const unsigned char *y, long ny) {
        for (long i = 0; i < nx; i++) set(a, i, x[i]);
        for (long i = 0; i < ny; i++) set(b, i, y[i]);
    }

    void run(int operation, long repeats) override {
        for (long i = 0; i < repeats; i++) {
            if (operation == MULTIPLY) mul(results[0], a, b);
            else if (operation == DIVIDE) DivRem(results[0], results[1], a, b);
            else GCD(results[0], a, b);
        }
    }

    long result(int which, unsigned char *out) const override {
        const Polynomial &f = results[which];
        for (long i = 0; i <= deg(f); i++) out[i] = byte_of(coeff(f, i));
        return deg(f) + 1;
    }
};

std::unique_ptr<Problem> problem;

}  // namespace

extern "C" void prepare(int q, const unsigned char *a, long na, const unsigned char *b, long nb) {
    if (q == 2) {
        problem = std::make_unique<ProblemOver<GF2X>>(a, na, b, nb);
    } else if (q == 256) {
        const unsigned char conway[] = {0x1d, 0x01};
        GF2E::init(GF2XFromBytes(conway, 2));
        problem = std::make_unique<ProblemOver<GF2EX>>(a, na, b, nb);
    } else {
        zz_p::init(q);
        problem = std::make_unique<ProblemOver<zz_pX>>(a, na, b, nb);
    }
}

extern "C" void run(int operation, long repeats) { problem->run(operation, repeats); }

// Writes the first result, or the remainder of a division, and returns its length.
extern "C" long result(int which, unsigned char *out) { return problem->result(which, out); }
