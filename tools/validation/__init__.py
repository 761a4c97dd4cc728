"""The long validation."""
