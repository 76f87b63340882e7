"""What every layer uses: errors, keys, files, arrays and words."""
