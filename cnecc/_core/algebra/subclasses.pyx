"""Keeps short products fast for `Polynomial`, which is a subclass of `Poly` written in Python.

Looking up `__mul__`, and making and freeing the result, would each cost more than the arithmetic.
"""

cdef extern from "Python.h":
    ctypedef struct NumberSlots "PyNumberMethods":
        object (*multiply "nb_multiply")(object, object)

    ctypedef struct TypeSlots "PyTypeObject":
        NumberSlots *numbers "tp_as_number"
        Py_ssize_t size "tp_basicsize"
        Py_ssize_t dictionary "tp_dictoffset"
        Py_ssize_t weak_references "tp_weaklistoffset"
        void (*finalize "tp_finalize")(object)

    Py_ssize_t references_to "Py_REFCNT"(PyObject *)


def inherit_product(subclass, **options):
    """Gives a new subclass the C slot of `*`, unless it has a product of its own."""
    super(Poly, subclass).__init_subclass__(**options)
    if subclass.__mul__ is Poly.__mul__ and subclass.__rmul__ is Poly.__rmul__:
        (<TypeSlots *> subclass).numbers.multiply = (<TypeSlots *> Poly).numbers.multiply


cdef inline bint is_bare(kind) noexcept:
    """Whether the class adds no state to `Poly`, and no way to see that an instance has died."""
    cdef TypeSlots *slots = <TypeSlots *> kind
    if slots.dictionary or slots.weak_references or slots.finalize:
        return False
    return slots.size == (<TypeSlots *> Poly).size


cdef Poly last_product = None


cdef inline Poly blank_product(Poly like, Py_ssize_t degree):
    """As `blank`. The last short binary product serves again if it has been dropped.

    Most products are dropped at once, as terms of a sum. Python's `zip` treats its tuples so.
    """
    global last_product
    if like.field.order != 2 or degree >= 64 * FEW_WORDS or not is_bare(type(like)):
        return blank(like, degree)
    if type(last_product) is type(like) and references_to(<PyObject *> last_product) == 1:
        memset(last_product.few, 0, sizeof(last_product.few))
        last_product.field = like.field
        last_product.degree = degree
        return last_product
    cdef Poly product = blank(like, degree)
    last_product = product
    return product
