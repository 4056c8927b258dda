"""The workflow's steps. Each module's `main` loads, calls the library and saves."""
