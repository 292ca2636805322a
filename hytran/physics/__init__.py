"""Pure functions of fluid mechanics, and units."""
