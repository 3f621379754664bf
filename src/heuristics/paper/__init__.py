"""The paper's decoder, and the searches over its encoding."""
