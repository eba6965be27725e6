"""One account of all the data, its score, and the search for the best."""
