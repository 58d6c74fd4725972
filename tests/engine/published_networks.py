"""Small networks from the literature, written as TNTP files."""

from benchmarks.published_answers import GAO_ANSWERS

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


def gao_plan(budget):
    digits = zip(GAO_CANDIDATES, GAO_ANSWERS[budget][0], strict=True)
    return [f"{a}-{b}" for (a, b, _), digit in digits if digit == "1"]


def write_gao(folder):
    costs = [0] * len(GAO_LINKS) + GAO_COSTS
    links = [
        (tail, head, 1, time, 0.008 / time, 4, cost)
        for (tail, head, time), cost in zip(GAO_LINKS + GAO_CANDIDATES, costs, strict=True)
    ]
    return write_tntp(folder, 12, links, {(1, 12): 20}, len(GAO_CANDIDATES))


# Hearn's nine-node network: from, to, capacity and free-flow time; then flows and queue delays.
HEARN_LINKS = [
    *[(1, 5, 12.02, 5), (1, 6, 18.02, 6), (2, 5, 43.59, 3), (2, 6, 26.59, 9), (5, 6, 50, 1)],
    *[(5, 7, 25, 5), (5, 9, 35, 2), (6, 5, 50, 1), (6, 8, 25, 5), (6, 9, 35, 2), (7, 3, 25, 3)],
    *[(7, 4, 24, 6), (7, 8, 50, 1), (8, 3, 39, 8), (8, 4, 43, 6), (8, 7, 50, 1), (9, 7, 35, 2)],
    (9, 8, 25, 2),
]
HEARN_OPTIMUM = [
    *[(12.02, 0.142), (17.98, 0), (43.59, 5.864), (26.41, 0), (0.147, 0), (20.463, 0)],
    *[(35, 0.767), (0, 0), (20.463, 0), (24.074, 0), (25, 5.576), (24, 0.542), (5.537, 0)],
    *[(15, 0), (36, 0), (0, 0), (34.074, 0), (25, 0.97)],
]


def write_hearn(folder):
    trips = {(1, 3): 10, (1, 4): 20, (2, 3): 30, (2, 4): 40}
    return write_tntp(folder, 4, [(*link, 0.15, 4, 0) for link in HEARN_LINKS], trips)


# Wang, Liu and Szeto (2015), on Gao's network: from, to, time, fixed cost and cost per capacity.
WANG_CANDIDATES = [
    *[(1, 6, 19, 0.8308, 1.42), (2, 7, 30, 2.13, 1), (3, 8, 21, 2.2691, 1.96)],
    *[(5, 10, 25, 2.1356, 2.12), (6, 11, 32, 1.3896, 2.75), (7, 12, 28, 3.2568, 3.08)],
]


def write_wang(folder, step=""):
    """Returns the study. Capacities run from 4 to 6, freely or in steps."""
    links = [(tail, head, 1, time, 0.008 / time, 4, 0) for tail, head, time in GAO_LINKS]
    write_tntp(folder, 12, links, {(1, 12): 20})
    rows = ["project,a_node,b_node,time,cost,cost_per_capacity,action,direction,alpha,beta,"]
    rows[0] += "capacity,capacity_max,capacity_step"
    rows += [
        f"{a}-{b},{a},{b},{time},{fixed},{rate},new,1,0.15,4,4,6,{step}"
        for a, b, time, fixed, rate in WANG_CANDIDATES
    ]
    (folder / "candidates.csv").write_text("\n".join(rows))
    study = folder / "study.toml"
    study.write_text(
        'format = 1\n[network]\ntntp = "net.tntp"\n[[class]]\nname = "car"\nmatrix = "trips.tntp"\n'
        '[design]\ncandidates = "candidates.csv"\n'
    )
    return study


def wang_capacities(result):
    return [result["selected_capacities"].get(f"{a}-{b}", 0) for a, b, *_ in WANG_CANDIDATES]
