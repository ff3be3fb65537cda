from .._reference.survivors import Survivors as Survivors
