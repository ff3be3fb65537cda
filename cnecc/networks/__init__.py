"""Networks: graphs, network codes, transfer matrices and their files."""
