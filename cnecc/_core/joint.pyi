from .._reference.joint import explain as explain
