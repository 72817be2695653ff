"""Drawing the evidence folder from a run."""

import shutil
from pathlib import Path, PurePosixPath

from tds_core.errors import UsageError
from tds_core.record import Run
from tds_reports import folder
from tds_reports.allure import write_allure_results
from tds_reports.attestations import Attestations
from tds_reports.deviations import Deviations
from tds_reports.html import report_html
from tds_reports.junit import junit_xml
from tds_reports.manifest import digest_of, write_manifest
from tds_reports.markdown import rulings_markdown, summary_markdown
from tds_reports.results import results_json
from tds_reports.summary import Summary, summarise

DEVIATIONS = f"{folder.BASIS}/deviations.toml"
ATTESTATIONS = f"{folder.BASIS}/attestations.toml"


def write_bundle(
    run: Run, out: Path, deviations: Deviations | None = None, attestations: Attestations | None = None
) -> Summary:
    """Write the outputs beside the record, once its recorder has ended, and seal the folder."""
    summary = summarise(run, deviations, attestations, digest_of(out / folder.RECORD))
    with folder.locked(out), folder.writing_to(out):
        _remove_outdated(out)
        write_standard_files(summary, out)
        write_manifest(out)
    return summary


def write_standard_files(summary: Summary, out: Path) -> None:
    folder.write_text(out / folder.RESULTS, results_json(summary))
    folder.write_text(out / folder.JUNIT, junit_xml(summary))
    folder.write_text(out / folder.MARKDOWN, summary_markdown(summary))
    folder.write_text(out / folder.HTML, report_html(summary))
    write_allure_results(summary, out / folder.ALLURE_RESULTS)
    folder.write_text(out / folder.BASIS / "rulings.md", rulings_markdown())
    for name, text in summary.run.start.features.items():
        folder.write_text(out / folder.BASIS / "features" / _inside(name), text)
    for name, declared in ((DEVIATIONS, summary.deviations), (ATTESTATIONS, summary.attestations)):
        if declared:
            folder.write_text(out / name, declared.text)
        else:
            (out / name).unlink(missing_ok=True)


def _remove_outdated(out: Path) -> None:
    """What `report` drew before the run was resumed would contradict the rest."""
    for name in (folder.PDF, folder.REQUIREMENTS_CSV, folder.CASES_CSV):
        (out / name).unlink(missing_ok=True)
    if (out / folder.ALLURE_SITE).is_dir():
        shutil.rmtree(out / folder.ALLURE_SITE)


def _inside(name: str) -> PurePosixPath:
    """A record may come from anyone, so its paths must not lead out of the folder."""
    path = PurePosixPath(name)
    if path.is_absolute() or ".." in path.parts or not name.isprintable() or set(name) & set("\\:"):
        raise UsageError(f"the record is damaged: {name!r} is not the path of a feature")
    return path
