"""What the rigid-column and water-hammer analyses share: settings, events, tanks, extremes and results."""
