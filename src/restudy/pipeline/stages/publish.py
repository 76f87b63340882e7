"""Copies the finished files to the study's own folder."""

from restudy.pipeline.run.worker import Work
from restudy.pipeline.store.publishing import publish


def run(work: Work) -> None:
    files = {
        name: work.cache.folder(artifact) / name
        for artifact in work.job.inputs.values()
        if (manifest := work.cache.manifest(artifact))
        for name in manifest.files
        # A leading underscore marks what one stage leaves for the next.
        if not name.startswith("_")
    }
    publish(work.cache.out / work.job.options["name"], work.job.artifact, files)
