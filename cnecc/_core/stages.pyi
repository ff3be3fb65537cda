from .._reference.stages import Stages as Stages
