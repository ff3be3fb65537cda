from .._reference.plain_call import PlainCall as PlainCall
