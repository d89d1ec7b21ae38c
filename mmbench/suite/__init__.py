"""Suite files: finding, reading and checking them."""
