"""What the tabs' forms are made of."""
