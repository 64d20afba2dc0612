"""Reports of runs that are stored without Prefect. All their data is made up."""

import pytest
from harness import store_run, write_pump_case

from capwright.report.blocks import Caution, Figure, Listing, Panel, Tiles
from capwright.report.page import sections
from capwright.sources.case import load_case
from capwright.warehouse.reading import find_run, read_result
from capwright.warehouse.report_data import report_data


class Report:
    """A case's report before it is drawn, and the tables to check it against."""

    def __init__(self, folder, warehouse):
        self.warehouse, self.run = warehouse, find_run(warehouse, store_run(folder, warehouse))
        self.data = report_data(warehouse, self.run, load_case(folder))
        self.sections = {section.name: section for section in sections(self.data)}

    def table(self, name, **keys):
        return read_result(self.warehouse, self.run.run_id, name).filter(True, **keys)

    @property
    def headline(self):
        return self.sections["Recommendation"].title

    def blocks(self, section, kind):
        def flat(blocks):
            for block in blocks:
                yield block
                if isinstance(block, Panel):
                    yield from flat(block.parts)

        return [block for block in flat(self.sections[section].blocks) if isinstance(block, kind)]

    def text(self, section="Recommendation"):
        blocks = self.blocks(section, str | Caution | Panel)
        return " ".join(block if isinstance(block, str) else block.text for block in blocks)

    def rows(self, section, position=0):
        return [tuple(row) for row in self.blocks(section, Listing)[position].rows]

    def tiles(self):
        return {label: value for label, value, _ in self.blocks("Plan", Tiles)[0].figures}

    def figure(self, section, position=0):
        return self.blocks(section, Figure)[position]

    def paths(self, section, position=0):
        """What a chart over time draws: by the legend's name, the value in each period."""
        figure = self.figure(section, position)
        names = [key.name for key in figure.keys] or [None]
        return {
            name: {round(row["x"] + 1e-6): row["y"] for row in layer.data["values"]}
            for name, layer in zip(names, figure.chart.layer, strict=False)
        }

    def bars(self, section, position=0):
        """What a bar chart draws: by the row's name, each bar's length and text."""
        layers = self.figure(section, position).chart.layer
        found = {row["text"]: [] for row in layers[-1].data["values"]}
        for bar in layers[0].data["values"]:
            found[list(found)[int(bar["middle"])]].append((bar["x"], bar["text"]))
        return found


@pytest.fixture(scope="session")
def report_of(tmp_path_factory):
    """Of a case folder, or of the pump case with the changes that `write_pump_case` takes."""

    warehouse = tmp_path_factory.mktemp("reports") / "warehouse"

    def report(scenarios="", folder=None, **changes):
        if folder is None:
            folder = tmp_path_factory.mktemp("pump")  # a name of its own, so no history
            write_pump_case(folder, scenarios, name=folder.name, **changes)
        return Report(folder, warehouse)

    return report
