"""Branch and cut over the choice of factories (docs/decompose.md)."""
