"""What every layer uses: errors, settings, files, lines, workers and compiling."""
