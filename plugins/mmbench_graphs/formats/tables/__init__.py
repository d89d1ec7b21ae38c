"""Working out how an edge list is laid out, which the file itself seldom says."""
