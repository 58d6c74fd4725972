"""The runs of the open study: where they are kept, which one is shown, and how they differ."""
