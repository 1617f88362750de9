"""The rules that are compiled from the user's EXPRESS schemas (docs/express.md)."""
