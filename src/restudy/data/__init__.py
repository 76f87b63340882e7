"""From a source file to a clean panel."""
