"""The annealer and the polisher that `auto` searches with."""
