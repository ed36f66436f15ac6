"""Files become cells, and cells become a Model."""
