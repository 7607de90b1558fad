"""The measured parts of validation.md. A module's `parts` gives each text by the name of its mark."""
