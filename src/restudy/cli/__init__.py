"""The `restudy` command."""
