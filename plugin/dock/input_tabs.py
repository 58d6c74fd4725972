"""The tabs that describe the city."""

from .demand_tab import DemandTab
from .model_tab import ModelTab
from .transit_tab import TransitTab

__all__ = ["DemandTab", "ModelTab", "TransitTab"]
