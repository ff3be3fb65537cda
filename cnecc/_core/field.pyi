from .._reference.field import Field as Field
