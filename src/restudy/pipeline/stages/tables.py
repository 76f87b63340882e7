"""Writes the study's numbers as CSV, and each table in every format."""

from restudy.pipeline.run.worker import Work
from restudy.pipeline.stages.gathered import gather_findings
from restudy.report.tables.build import write_tables


def run(work: Work) -> None:
    write_tables(gather_findings(work), work.output)
