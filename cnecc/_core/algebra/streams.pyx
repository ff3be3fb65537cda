"""Linear filters over GF(q): feed-forward encoding, division by a polynomial, and adding errors.

A batch of streams is an array [frame, time, symbol]. `convolve` makes each output as a sum of
delayed and scaled inputs, a block of time at once. `deconvolve` is a feedback shift register.
"""

cdef enum:
    BLOCK = 4096  # segments at a time, so that the planes stay in the first-level cache


@any_layout()
def convolve(Field field, const symbol[:, :, ::1] x, const uint16_t[:, :, ::1] taps):
    """x(z)·G(z), where taps[d] is the matrix of the coefficients of z^d."""
    cdef Py_ssize_t memory = taps.shape[0] - 1, k = taps.shape[1], n = taps.shape[2]
    cdef Py_ssize_t length = x.shape[1], frame, start, count, first, last, t, d, i, j
    cdef Py_ssize_t pitch = min(BLOCK, length + memory) + CN_VECTOR, whole
    cdef size_t work = 0
    result = np.empty((x.shape[0], length + memory, n), "u1" if symbol is uint8_t else "u2")
    if not result.size:
        return result
    cdef symbol[:, :, ::1] y = result
    cdef Buffer scratch = Buffer((n * pitch + memory + pitch) * sizeof(symbol))
    cdef symbol *planes = <symbol *> scratch.data
    cdef symbol *stream = planes + n * pitch  # one input, from `memory` steps before the block
    with nogil:
        for frame in range(x.shape[0]):
            start = 0
            while start < length + memory:
                count = min(BLOCK, length + memory - start)
                whole = ceil_div(count, CN_VECTOR) * CN_VECTOR
                first, last = max(start - memory, 0), min(start + count, length)
                memset(planes, 0, n * pitch * sizeof(symbol))
                for i in range(k):
                    memset(stream, 0, (memory + whole) * sizeof(symbol))
                    if symbol is uint8_t:
                        if first < last:
                            loops().pick(stream + first - start + memory, &x[frame, first, i], k,
                                         last - first)
                    else:
                        for t in range(first, last):
                            stream[t - start + memory] = x[frame, t, i]
                    for d in range(memory + 1):
                        for j in range(n):
                            if taps[d, i, j]:
                                axpy(field, planes + j * pitch, stream + memory - d, whole,
                                     taps[d, i, j])
                        poll(&work, n * count // 8)
                if symbol is uint8_t:
                    loops().interleave(&y[frame, start, 0], planes, pitch, n, count)
                else:
                    for t in range(count):
                        for j in range(n):
                            y[frame, start + t, j] = planes[j * pitch + t]
                start += count
    return result


@any_layout("x")
def deconvolve(Field field, symbol[:, :, ::1] x, const uint16_t[::1] divisor, Py_ssize_t start):
    """Divides each stream by d(z), d(0) ≠ 0, in place. Steps before `start` are already done."""
    cdef Py_ssize_t frame, t, j, d
    cdef uint32_t known, rest, scale = inv(field, divisor[0])
    cdef size_t work = 0
    with nogil:
        for frame in range(x.shape[0]):
            for t in range(start, x.shape[1]):
                for j in range(x.shape[2]):
                    known = 0
                    for d in range(1, min(divisor.shape[0], t + 1)):
                        if divisor[d]:
                            known = add(field, known, mul(field, divisor[d], x[frame, t - d, j]))
                    rest = add(field, x[frame, t, j], neg(field, known))
                    x[frame, t, j] = mul(field, scale, rest)
                poll(&work, x.shape[2] * divisor.shape[0])


@any_layout("x")
def add_images(Field field, symbol[:, :, ::1] x, const symbol[:, :, ::1] images,
               const int64_t[:, ::1] errors):
    """Adds value·z^time·images[edge] to x[frame] for each error (frame, time, edge, value)."""
    cdef Py_ssize_t e, i, count, frame, time, n = x.shape[2]
    cdef symbol *struck
    cdef const symbol *image
    cdef size_t work = 0
    with nogil:
        for e in range(errors.shape[0]):
            frame, time = errors[e, 0], errors[e, 1]
            count = n * min(images.shape[1], x.shape[1] - time)
            if count <= 0:
                continue
            struck = &x[frame, time, 0]
            image = &images[errors[e, 2], 0, 0]
            if field.characteristic == 2 and errors[e, 3] == 1:
                for i in range(count):
                    struck[i] ^= image[i]
            else:
                add_multiple(field, struck, image, count, errors[e, 3])
            poll(&work, count)
