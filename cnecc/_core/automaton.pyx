"""The automaton that produces every sequence of errors whose times keep their distance.

A state is what earlier errors have yet to deliver, and the wait until the next may come. States and
segments are numbered as a breadth-first search from rest meets them.
"""

import numpy as np

from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from .field cimport Field, axpy, symbol

from .._errors import OutOfSteps


def error_automaton(Field field, const symbol[:, :, ::1] images, int64_t separation,
                    Py_ssize_t most_moves):
    """Its (first_move, moves, segments). Raises OutOfSteps if it has more than `most_moves`.

    `images` is [image, power, column], and the first is zero. Errors come `separation` or more
    apart; with 0 there is one at most. The moves of state a, from first_move[a] on, are one for
    each image that may strike there. Each is a row (next state, index of the arriving segment).
    """
    cdef Py_ssize_t width = images.shape[2], size = images.shape[1] * width, image, choices
    cdef Py_ssize_t pending_bytes = size * sizeof(symbol), state = 0
    cdef int64_t wait, next_wait
    cdef const symbol *pending
    dtype = np.asarray(images).dtype
    # A state's key is its pending symbols and then its wait. Here it follows the arriving segment.
    cdef symbol[::1] total = np.zeros(width + size + sizeof(int64_t), dtype)
    cdef char *key = <char *> &total[width]
    cdef list states = [PyBytes_FromStringAndSize(key, pending_bytes + sizeof(int64_t))]
    cdef list first_move = [0], moves = []
    cdef dict number = {states[0]: 0}, segments = {}
    while state < len(states):
        pending = <const symbol *> <const char *> <bytes> states[state]
        memcpy(&wait, pending + size, sizeof(int64_t))
        choices = 1 if wait else images.shape[0]
        if len(moves) // 2 + choices > most_moves:
            raise OutOfSteps
        for image in range(choices):
            memcpy(&total[0], pending, pending_bytes)
            axpy(field, &total[0], &images[image, 0, 0], size, image > 0)
            next_wait = separation - 1 if image else wait - (wait > 0)
            memcpy(key + pending_bytes, &next_wait, sizeof(int64_t))
            after = PyBytes_FromStringAndSize(key, pending_bytes + sizeof(int64_t))
            moves.append(number.setdefault(after, len(states)))
            if len(number) > len(states):
                states.append(after)
            arriving = PyBytes_FromStringAndSize(<char *> &total[0], width * sizeof(symbol))
            moves.append(segments.setdefault(arriving, len(segments)))
        first_move.append(len(moves) // 2)
        state += 1
    return (np.array(first_move, np.int64), np.array(moves, np.int64).reshape(-1, 2),
            np.frombuffer(b"".join(segments), dtype).reshape(-1, width))
