"""Long jobs in shards, on threads or on a cluster, with progress and checkpoints."""
