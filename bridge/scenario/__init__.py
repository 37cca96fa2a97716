"""The schema, `extends`, overrides and built-in names."""
