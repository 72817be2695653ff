"""Drawing the evidence folder from a run."""

from pathlib import Path

from tds_core.record import Run
from tds_reports import folder
from tds_reports.allure import write_allure_results
from tds_reports.attestations import Attestations
from tds_reports.captures.telegram_table import write_telegram_table
from tds_reports.depth import finding_features
from tds_reports.deviations import Deviations
from tds_reports.folder_update import locked, updating
from tds_reports.html import report_html
from tds_reports.junit import junit_xml
from tds_reports.manifest import digest_of
from tds_reports.markdown import rulings_markdown, summary_markdown
from tds_reports.profile_copies import profile_copies
from tds_reports.results import results_json
from tds_reports.summary import Summary, summarise


def write_bundle(
    run: Run, out: Path, deviations: Deviations | None = None, attestations: Attestations | None = None
) -> Summary:
    """Write the outputs beside the record, once its recorder has ended, and seal the folder."""
    summary = summarise(run, deviations, attestations, digest_of(out / folder.RECORD))
    with locked(out), updating(out) as update:
        write_standard_files(summary, update.new)
        update.commit(seal=True)
    return summary


def write_standard_files(summary: Summary, out: Path) -> None:
    """What every evidence folder has. `out` is the empty folder of a `FolderUpdate`."""
    folder.write_text(out / folder.RESULTS, results_json(summary))
    folder.write_text(out / folder.JUNIT, junit_xml(summary))
    folder.write_text(out / folder.MARKDOWN, summary_markdown(summary))
    folder.write_text(out / folder.HTML, report_html(summary))
    write_allure_results(summary, out / folder.ALLURE_RESULTS)
    folder.write_text(out / folder.BASIS / "rulings.md", rulings_markdown())
    if capture := summary.run.start.capture:
        write_telegram_table(capture, out / folder.TELEGRAMS_CSV)
    for name, text in profile_copies(summary.run):
        folder.write_text(out / name, text)
    for name, text in summary.run.start.features.items():
        folder.write_text(out / folder.BASIS / "features" / folder.portable_path(name), text)
    for name, text in finding_features(summary.run).items():
        folder.write_text(out / folder.FINDINGS / folder.portable_path(name.replace("/", "-")), text)
    for name, text in declared_texts(summary.deviations, summary.attestations).items():
        folder.write_text(out / name, text)


def declared_texts(deviations: Deviations | None, attestations: Attestations | None) -> dict[str, str]:
    """The files that the user gave, by their names in the folder."""
    files = {folder.DEVIATIONS: deviations, folder.ATTESTATIONS: attestations}
    return {name: file.text for name, file in files.items() if file}
