"""Running the decomposition: its deadlines, its workers and its subproblems."""
