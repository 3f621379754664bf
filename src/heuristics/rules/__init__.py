"""The search for shops with rules, whose machines must be told apart."""
