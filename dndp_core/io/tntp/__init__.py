"""The text formats of Transportation Networks for Research."""
