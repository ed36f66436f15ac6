"""One file per page of results."""
