"""The building blocks of cleaning."""
