"""Stored runs with their decisions, made without Prefect."""

import pytest
from harness import spool_run, write_pump_case

from capwright.model.batches import reduce_case
from capwright.model.decide.jobs import in_process
from capwright.model.decide.outline import EXPANSION_COLUMNS, SCENARIO_COLUMNS, decide
from capwright.report.blocks import Caution, Figure, Listing, Panel, Tiles
from capwright.report.page import sections
from capwright.warehouse.commit import commit_run
from capwright.warehouse.decisions import DECISIONS_PART
from capwright.warehouse.publish import publish_run
from capwright.warehouse.reading import find_run, read_result
from capwright.warehouse.report_data import report_data


class Report:
    """A case's report before it is drawn, and the tables to check it against."""

    def __init__(self, folder, warehouse):
        spool = spool_run(folder, warehouse)
        case = spool.case()
        with spool.claimed():
            if not spool.has(DECISIONS_PART):
                scenarios = spool.scan("scenarios").select(SCENARIO_COLUMNS).collect()
                builds = spool.scan("expansions").select(EXPANSION_COLUMNS).collect()
                tables = decide(case, scenarios, builds, reduce_case(case), in_process(case))
                spool.keep(DECISIONS_PART, tables)
            commit_run(spool)
            publish_run(spool)
            spool.end()
        self.warehouse, self.run = warehouse, find_run(warehouse, spool.run_id)
        self.data = report_data(warehouse, self.run, case)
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

    def report(scenarios="", folder=None, **changes):
        scratch = tmp_path_factory.mktemp("report")
        folder = folder or write_pump_case(scratch / "case", scenarios, **changes)
        return Report(folder, scratch / "warehouse")

    return report
