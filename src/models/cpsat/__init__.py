"""The CP-SAT model, solved whole or on a window of time."""
