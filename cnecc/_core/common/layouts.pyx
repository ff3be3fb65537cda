"""Arrays of any layout. The loops need them *dense*: aligned, in C order, and with no gaps."""

cdef enum:
    DENSE = 0x101  # numpy's flags C_CONTIGUOUS and ALIGNED

cdef object asarray = np.asarray
cdef type ndarray = np.ndarray


cdef bint is_scattered(value) except -1:
    """Whether it is an array that is not dense."""
    if not PyObject_TypeCheck(value, <PyTypeObject *> ndarray):
        return False
    return <long> value.flags.num & DENSE != DENSE


cdef dense(array, dtype):
    """The array if it is dense and of that type, or else a copy that is."""
    array = asarray(array, dtype, "C")
    return array.copy() if is_scattered(array) else array


def any_layout(*written):
    """Decorates a kernel, so that it gets a dense copy of each scattered array.

    `written` names the arguments that the kernel changes in place. Those are copied back.
    """
    def decorate(kernel):
        @wraps(kernel)
        def door(*arguments, **named):
            for value in (*arguments, *named.values()) if named else arguments:
                if is_scattered(value):
                    return call_on_copies(kernel, written, arguments, named)
            return kernel(*arguments, **named) if named else kernel(*arguments)
        return door
    return decorate


cdef call_on_copies(kernel, written, tuple arguments, dict named):
    names = kernel.__code__.co_varnames[:len(arguments)]
    given = dict(zip(names, arguments), **named)
    copies = {name: x.copy() if is_scattered(x) else x for name, x in given.items()}
    result = kernel(*[copies[name] for name in names], **{name: copies[name] for name in named})
    for name in written:
        if copies[name] is not given[name]:
            given[name][...] = copies[name]
    return result
