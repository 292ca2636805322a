"""Running folders of decks against their references."""
