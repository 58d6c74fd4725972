"""Observed bus times: reading them, and making the modelled ones pivot on them."""
