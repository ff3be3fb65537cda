"""Memory that lives as long as the object that uses it."""


cdef class Buffer:
    """Uninitialised bytes, aligned to a cache line."""

    def __cinit__(self, size_t size):
        self.size = size
        self.block = malloc(size + 64)
        if not self.block:
            raise MemoryError(f"could not allocate {size} bytes")
        self.data = <char *> self.block + (64 - <size_t> self.block % 64) % 64

    def __dealloc__(self):
        free(self.block)


cdef class Growing:
    """Bytes that keep their contents, but not their place, when `at_least` asks for more."""

    cdef void *enlarged(self, size_t size) except NULL nogil:
        size = max(2 * size, 4096)
        cdef void *data = realloc(self.data, size)
        if not data:
            with gil:
                raise MemoryError(f"could not allocate {size} bytes")
        self.data = data
        self.size = size
        return data

    def __dealloc__(self):
        free(self.data)


cdef class Owner:
    """The base of a class whose pointers lead into arrays and buffers, which it keeps alive."""

    def __cinit__(self):
        self.owned = []

    cdef void *allocate(self, size_t size) except NULL:
        """So many uninitialised bytes, aligned for the vector loops."""
        cdef Buffer buffer = Buffer(size)
        self.owned.append(buffer)
        return buffer.data

    cdef void *zeros(self, size_t size) except NULL:
        return self.keep(np.zeros(size, "u1"), "u1")

    cdef void *keep(self, values, dtype) except NULL:
        """The values, as a dense array of that type."""
        array = dense(values, dtype)
        self.owned.append(array)
        return bytes_of(array)
