"""Lower bounds from relaxations."""
