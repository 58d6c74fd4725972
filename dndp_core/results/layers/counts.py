"""Today's flows less the counts, as a map layer."""

import numpy as np

from dndp_core.city.city import City
from dndp_core.io.output.geopackage import Layer
from dndp_core.results.count_fit import CountFit
from dndp_core.results.layers.links import LinkMap

COUNT_LAYER = "count_differences"


def count_layers(city: City, fit: CountFit | None) -> dict[str, Layer]:
    if fit is None:
        return {}
    links = LinkMap.of(city)
    roads = np.array([site.links[0] for site in fit.counts.sites])
    is_total = np.array([len(site.links) > 1 for site in fit.counts.sites])
    columns = links.identity(roads)
    del columns["project"]
    difference = fit.modelled - fit.counted
    percent = 100.0 * difference / np.where(fit.counted > 0.0, fit.counted, np.nan)
    columns |= {
        "direction": (int, np.where(is_total, 0, columns["direction"][1])),
        "counted": (float, fit.counted),
        "modelled": (float, fit.modelled),
        "difference": (float, difference),
        "percent_difference": (float, percent),
        "geh": (float, fit.geh),
    }
    return {COUNT_LAYER: links.layer(columns, roads)}
