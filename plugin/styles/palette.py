"""Colours that stay distinct with colour blindness."""

# From the Okabe-Ito palette.
MORE_TRAFFIC = "#d55e00"
LESS_TRAFFIC = "#56b4e9"
CHOSEN = "#f0e442"
BUS_LANE = "#009e73"
BUS_ROUTE = "#9fd8c6"
PASSENGERS, OFF_ROAD_PASSENGERS, FEWER_PASSENGERS = "#0072b2", "#a9c8de", "#cc79a7"
# Routes take these in turn.
ROUTES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#1c2530")
UNSERVED = "#cc79a7"
BANNED_TURN = MORE_TRAFFIC

# Ever darker, so the order also survives printing in grey.
CONGESTION = ("#a9c8de", "#eda247", "#cb4a3d", "#4f1259")
# Magentas, ever darker. Queues are drawn beside traffic, which has no such hue.
QUEUES = ("#ff8ae2", "#ff1fc0", "#c4009a")

# Unlike the colours of the flows that they lie on, and unlike each other in lightness too.
OVER_COUNT, UNDER_COUNT = "#f781bf", "#0072b2"

# ColorBrewer's purple and green, from slight to large. No change of traffic has these hues.
GAIN = ("#d9f0d3", "#a6dba0", "#5aae61", "#1b7837")
LOSS = ("#e7d4e8", "#c2a5cf", "#9970ab", "#762a83")
NO_CHANGE = "#f7f7f7"

INK = "#1c2530"
REJECTED = "#555d68"
QUIET_ROAD = "#c3c7cc"
HALO = "#ffffff"
