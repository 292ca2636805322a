"""The commands: the only code that prints, prompts or picks an exit status."""
