"""Ends a run: writes the index, prints the verdicts and the failures, and gives the exit status.

Plain Snakemake calls it as `python -m restudy.pipeline.run.conclusion OUT`.
"""

import sys
from pathlib import Path
from typing import Any

from restudy.base.files import read_json, write_text
from restudy.data.locate import Wanted
from restudy.pipeline.plan.jobs import Plan
from restudy.pipeline.run.folder import records
from restudy.pipeline.store.cache import Cache
from restudy.report.formats.html import index_html


def conclude(cache: Cache, plan: Plan, strict: bool = False) -> int:
    finished = _finished(cache)
    waiting = {name: record["waiting"] for name, record in records(cache).items() if "waiting" in record}
    write_text(cache.out / "index.html", index_html(finished, waiting))
    for name in plan.studies:
        if name in finished:
            print(f"{name}: {_verdicts(finished[name])}\n  {cache.out / name / 'report.html'}")
    for name, study in plan.waiting.items():
        print(f"{name}: waiting for data", *(f"  {Wanted(**file)}" for file in study["files"]), sep="\n")
    print(f"All studies: {cache.out / 'index.html'}", flush=True)

    manifests = {job.title: cache.manifest(job.artifact) for job in plan.jobs.values()}
    failed = {title: manifest for title, manifest in manifests.items() if manifest and not manifest.has_output}
    for job in plan.jobs.values():
        if job.title in failed and not any(plan.jobs[artifact].title in failed for artifact in job.inputs.values()):
            print(f"Failed: {job.title}. {failed[job.title].message}", file=sys.stderr)
    if failed:
        return 2 if any(manifest.status == "invalid" for manifest in failed.values()) else 1
    if strict and any(finished[name]["verdicts"].get("differs") for name in plan.studies):
        print("A published figure differs, and has no explanation. See replication.csv.", file=sys.stderr)
        return 3
    return 0


def _finished(cache: Cache) -> dict[str, dict[str, Any]]:
    found = {}
    for path in sorted(cache.out.glob("*/provenance.json")):
        try:
            found[path.parent.name] = read_json(path)["summary"]
        except (ValueError, KeyError, TypeError):
            continue
    return found


def _verdicts(summary: dict[str, Any]) -> str:
    counts = ", ".join(f"{number:,} {verdict}" for verdict, number in summary["verdicts"].items())
    return (counts or "no published figures") + (" (synthetic data)" if summary["synthetic"] else "")


if __name__ == "__main__":
    folder = Cache(Path(sys.argv[1]))
    sys.exit(conclude(folder, Plan.load(folder)))
