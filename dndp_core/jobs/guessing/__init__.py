"""The guesses of `init`. Each is noted, with what it passed over."""
