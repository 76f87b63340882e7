"""Copies the finished files to the study's own folder."""

from restudy.pipeline.run.worker import Work
from restudy.pipeline.store.publishing import publish


def run(work: Work) -> None:
    publish(work.cache, work.job.options["name"], work.job.artifact, work.cache.public_files(work.job.inputs.values()))
