// IT++'s set-up and its FAST algorithm, for ctypes. It returns d_free, given a bound on it.
#include <itpp/comm/convcode.h>

extern "C" int free_distance(int first, int second, int constraint_length, int bound) {
    itpp::ivec generators(2);
    generators(0) = first, generators(1) = second;
    itpp::Convolutional_Code code;
    code.set_generator_polynomials(generators, constraint_length);
    itpp::Array<itpp::ivec> spectrum;
    code.fast(spectrum, bound, 1);
    for (int weight = 0; weight < spectrum(0).size(); weight++)
        if (spectrum(0)(weight)) return weight;
    return 0;
}
