"""The paper's construction, its guarantees, and the joint design of network and code."""
