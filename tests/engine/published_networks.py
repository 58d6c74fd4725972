"""Small networks from the literature, written as TNTP files."""

# Gao, Wu and Sun (2005): from, to and free-flow time; each takes 0.008·x⁴ minutes more.
GAO_LINKS = [
    *[(1, 2, 20), (2, 3, 21), (3, 4, 21), (5, 6, 13), (6, 7, 17), (7, 8, 11), (9, 10, 14)],
    *[(10, 11, 17), (11, 12, 17), (1, 5, 19), (2, 6, 19), (3, 7, 18), (4, 8, 18), (5, 9, 17)],
    *[(6, 10, 21), (7, 11, 26), (8, 12, 21)],
]
GAO_CANDIDATES = [(1, 6, 19), (5, 10, 25), (2, 7, 30), (6, 11, 32), (3, 8, 21), (7, 12, 28)]
GAO_COSTS = [7, 12, 7, 15, 11, 18]


def write_tntp(folder, zones, links, trips, new_count=0):
    """Links are from, to, capacity, time, b, power and cost; trips map pairs to numbers."""
    network, demand = folder / "net.tntp", folder / "trips.tntp"
    lines = [f"<NUMBER OF ZONES> {zones}", f"<NUMBER OF LINKS> {len(links) - new_count}"]
    lines += [f"<NUMBER OF NEW LINKS> {new_count}", "<END OF METADATA>"]
    lines += [
        f"{tail} {head} {capacity} {time} {time} {b} {power} 0 0 1 {cost} ;"
        for tail, head, capacity, time, b, power, cost in links
    ]
    network.write_text("\n".join(lines))
    demand.write_text("\n".join(f"Origin {o}\n{d} : {n};" for (o, d), n in trips.items()))
    return network, demand


def write_gao(folder):
    costs = [0] * len(GAO_LINKS) + GAO_COSTS
    links = [
        (tail, head, 1, time, 0.008 / time, 4, cost)
        for (tail, head, time), cost in zip(GAO_LINKS + GAO_CANDIDATES, costs, strict=True)
    ]
    return write_tntp(folder, 12, links, {(1, 12): 20}, len(GAO_CANDIDATES))
