"""What the styles really draw, on one road that runs east."""

import pytest
from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize

PIXELS = 400
AREA = QgsRectangle(-50, -50, 50, 50)
EAST, WEST = "LineString(-20 0, 20 0)", "LineString(20 0, -20 0)"


def layer_of(fields, *rows, kind="LineString"):
    definition = "&".join(f"field={field}" for field in fields.split())
    layer = QgsVectorLayer(f"{kind}?crs=EPSG:3857&{definition}", "test", "memory")
    for line, *values in rows:
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(line))
        feature.setAttributes(values)
        layer.dataProvider().addFeature(feature)
    return layer


def rendered(layer, dots_per_inch):
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(layer.crs())
    settings.setOutputSize(QSize(PIXELS, PIXELS))
    settings.setOutputDpi(dots_per_inch)
    settings.setExtent(AREA)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return job


@pytest.mark.parametrize("drives_on_left", [False, True])
def test_bands_lie_on_the_side_of_travel_and_scale_with_flow(set_option, drives_on_left):
    from dndp.styles.flows import style_traffic
    from dndp.styles.palette import CONGESTION

    set_option("DNDP_DRIVES_ON_LEFT", drives_on_left)
    fields = "connector:integer time:double flow:double volume_capacity:double"
    layer = layer_of(fields, (EAST, 0, 1, 3000, 1.5), (WEST, 0, 1, 1000, 0.5))
    style_traffic(layer)

    image = rendered(layer, dots_per_inch=1000).renderedImage()
    column = [image.pixelColor(PIXELS // 2, row).name() for row in range(PIXELS)]
    north, south = column[: PIXELS // 2], column[PIXELS // 2 :]
    eastbound, westbound = (north, south) if drives_on_left else (south, north)
    jammed, free = CONGESTION[-1], CONGESTION[0]
    assert eastbound.count(jammed) / westbound.count(free) == pytest.approx(3, rel=0.1)
    assert jammed not in westbound


@pytest.mark.parametrize(
    ("direction", "difference", "colour", "sides"),
    [(1, 300, "OVER_COUNT", [False, True]), (0, -300, "UNDER_COUNT", [True, True])],
)
def test_a_count_shows_its_sign_and_its_directions(direction, difference, colour, sides):
    from dndp.styles import palette
    from dndp.styles.counts import style_counts

    layer = layer_of(
        "direction:integer difference:double geh:double", (EAST, direction, difference, 10)
    )
    style_counts(layer)
    image = rendered(layer, dots_per_inch=1000).renderedImage()
    column = [image.pixelColor(PIXELS // 2, row).name() for row in range(PIXELS)]
    north, south = column[: PIXELS // 2], column[PIXELS // 2 :]
    assert [getattr(palette, colour) in half for half in (north, south)] == sides


@pytest.mark.parametrize(
    ("flow", "penalty", "colours"), [(0, None, ["BANNED_TURN"]), (0, 1, []), (600, 0, ["INK"])]
)
def test_a_turn_shows_its_ban_or_its_flow(flow, penalty, colours):
    from dndp.styles import palette
    from dndp.styles.turns import style_turns

    layer = layer_of("flow_after:double penalty_after:double", (EAST, flow, penalty))
    style_turns(layer, "_after")
    image = rendered(layer, dots_per_inch=500).renderedImage()
    south = {image.pixelColor(x, y).name() for x in range(PIXELS) for y in range(200, 280)}
    assert [name for name in ("BANNED_TURN", "INK") if getattr(palette, name) in south] == colours


@pytest.mark.parametrize("shape", ["Point(0 0)", "Polygon((-9 -9, 9 -9, 9 9, -9 9, -9 -9))"])
@pytest.mark.parametrize(("saved", "sign"), [(3.0, 1), (0.05, 1), (-0.01, 0), (-0.5, -1)])
def test_a_zone_is_green_for_a_gain_and_purple_for_a_loss_however_many_classes(shape, saved, sign):
    from dndp.styles.zones import style_zone_benefits

    colours = []
    for classes in (1, 3):
        rows, kind = [(shape, saved)] * classes, shape.partition("(")[0]
        layer = layer_of("zone_benefit_per_trip:double", *rows, kind=kind)
        style_zone_benefits(layer)
        colours.append(rendered(layer, 96).renderedImage().pixelColor(PIXELS // 2, PIXELS // 2))
    one, several = colours
    assert one == several and one.name() != "#ffffff"
    assert (one.green() > one.blue()) - (one.green() < one.blue()) == sign


def test_a_plan_that_changes_nothing_can_be_styled():
    from dndp.styles.flows import style_flow_change
    from dndp.styles.palette import QUIET_ROAD

    layer = layer_of("connector:integer flow_change:double", (EAST, 0, 0.0))
    style_flow_change(layer)
    image = rendered(layer, dots_per_inch=1000).renderedImage()
    assert image.pixelColor(PIXELS // 2, PIXELS // 2).name() == QUIET_ROAD


def test_project_names_are_labelled_letter_for_letter():
    from dndp.styles.projects import style_selected_projects

    name = "<b>O'H</b>[%1%]"
    fields = "project:string option:string action:string"
    layer = layer_of(fields, (EAST, name, "", "new"))
    style_selected_projects(layer)
    labels = rendered(layer, dots_per_inch=72).takeLabelingResults()
    assert [label.labelText for label in labels.labelsWithinRect(AREA)] == [name]


def test_a_project_is_labelled_as_rejected_once_and_only_if_no_option_won():
    from dndp.styles.projects import style_candidates

    options = [("Won", 1), ("Won", 0), ("Lost", 0), ("Lost", 0)]
    rows = [
        (f"LineString(-20 {y}, 20 {y})", *option)
        for y, option in zip((-30, -10, 10, 30), options, strict=True)
    ]
    layer = layer_of("project:string selected:integer", *rows)
    style_candidates(layer)
    labels = rendered(layer, dots_per_inch=72).takeLabelingResults()
    assert [label.labelText for label in labels.labelsWithinRect(AREA)] == ["Lost"]
