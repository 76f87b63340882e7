"""Tables, built once and written in every format."""
