"""The automaton that produces every sequence of errors whose times keep their distance.

A state is what earlier errors have yet to deliver, and the wait until the next may come. States and
segments are numbered as a breadth-first search from rest meets them.
"""


def error_automaton(Field field, images, int64_t separation, Py_ssize_t most_moves,
                    Py_ssize_t memory_limit):
    """The automaton's (first_move, moves, segments), within so many moves and bytes of states."""
    images = dense(images, "u1" if field.width == 1 else "u2")
    cdef Py_ssize_t count = len(images), width = images.shape[2], size = images.shape[1] * width
    cdef Py_ssize_t pending_bytes = size * field.width, segment_bytes = width * field.width
    cdef Py_ssize_t key_bytes = pending_bytes + sizeof(int64_t), state = 0, image, choices
    cdef int64_t wait, next_wait
    cdef size_t work = 0
    cdef const char *rows = bytes_of(images)
    cdef const char *pending
    # A state's key is its pending symbols and then its wait. Here it follows the arriving segment.
    cdef Buffer total = Buffer(segment_bytes + key_bytes)
    memset(total.data, 0, total.size)
    cdef char *key = total.data + segment_bytes
    cdef list states = [key[:key_bytes]], first_move = [0], moves = []
    cdef dict numbers = {states[0]: 0}, segments = {}
    while state < len(states):
        pending = <bytes> states[state]
        memcpy(&wait, pending + pending_bytes, sizeof(int64_t))
        choices = 1 if wait else count
        if len(moves) // 2 + choices > most_moves:
            raise OutOfSteps
        for image in range(choices):
            memcpy(total.data, pending, pending_bytes)
            next_wait = wait - 1 if wait > 0 else wait
            if image:
                axpy(field, total.data, rows + image * pending_bytes, size, 1)
                next_wait = separation - 1  # -1 is a wait that never ends
            memcpy(key + pending_bytes, &next_wait, sizeof(int64_t))
            after = key[:key_bytes]
            moves.append(numbers.setdefault(after, len(states)))
            if len(numbers) > len(states):
                states.append(after)
            poll(&work, key_bytes)
            moves.append(segments.setdefault(total.data[:segment_bytes], len(segments)))
        if len(states) * pending_bytes > memory_limit:
            raise OutOfMemory
        first_move.append(len(moves) // 2)
        state += 1
    return (np.array(first_move, "i8"), np.array(moves, "i8").reshape(-1, 2),
            np.frombuffer(b"".join(segments), images.dtype).reshape(-1, width))
