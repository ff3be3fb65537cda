from .._reference.peel import peel as peel
