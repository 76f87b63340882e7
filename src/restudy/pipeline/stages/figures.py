"""Draws all of a study's figures in one process, as matplotlib is slow to start."""

from restudy.pipeline.run.worker import Work
from restudy.pipeline.stages.gathered import gather_findings
from restudy.report.figures.build import write_figures


def run(work: Work) -> None:
    write_figures(gather_findings(work), work.output)
