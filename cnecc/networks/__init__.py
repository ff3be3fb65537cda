"""A network with its kernels: its matrices, its error patterns and their images, its file."""
