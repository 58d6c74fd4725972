"""How result layers look. Each public function styles one layer in place."""
