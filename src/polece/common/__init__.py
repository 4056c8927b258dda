"""What every other package uses: defaults, files, typed records, options and a progress bar."""
