from .._reference.bcjr import Bcjr as Bcjr
