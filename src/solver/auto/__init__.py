"""The default method: a portfolio of search and bounds."""
