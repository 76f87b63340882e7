"""What a run keeps: cached artifacts and published files."""
