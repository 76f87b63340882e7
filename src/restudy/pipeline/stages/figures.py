"""Draws one part of a study's figures."""

from pathlib import Path
from typing import Any

from restudy.base.files import write_json
from restudy.pipeline.run.worker import Work
from restudy.pipeline.stages.exhibits import made
from restudy.pipeline.stages.gathered import gather_findings
from restudy.report.content.contents import Placed, contents
from restudy.report.content.findings import Findings


def run(work: Work) -> None:
    findings, options = gather_findings(work), work.job.options
    figures = [one for one in contents(findings) if one.exhibit.is_figure][options["part"] :: options["parts"]]
    write_json(work.output / "_figures.json", made(work, findings, figures, _draw))


def _draw(findings: Findings, placed: Placed, folder: Path) -> dict[str, Any]:
    # matplotlib is slow to start, and often every figure is cached.
    from restudy.report.figures.build import write_figure

    return write_figure(findings, placed, folder)
