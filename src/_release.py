"""The release's number, kept apart so that any layer can import it without importing the top package."""

RELEASE = "0.2.0"
