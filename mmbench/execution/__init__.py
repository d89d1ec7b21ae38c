"""Running plugin code in supervised worker processes, here or on a cluster."""
