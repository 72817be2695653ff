"""Drawing reports again from the folders of earlier runs."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from tds_core.errors import UsageError
from tds_core.record import Run
from tds_reports import folder
from tds_reports.allure_site import find_allure, write_allure_site
from tds_reports.attestations import Attestations, load_attestations
from tds_reports.bundle import ATTESTATIONS, DEVIATIONS, write_standard_files
from tds_reports.csv_tables import cases_csv, requirements_csv
from tds_reports.deviations import Deviations, load_deviations
from tds_reports.manifest import digest_of, verify, write_manifest
from tds_reports.merge import merge_runs
from tds_reports.pdf import report_pdf
from tds_reports.store import load_record, make_room, save_run
from tds_reports.summary import Summary, summarise

FORMATS = {
    "html": (folder.HTML,),
    "pdf": (folder.PDF,),
    "csv": (folder.REQUIREMENTS_CSV, folder.CASES_CSV),
    "allure": (folder.ALLURE_SITE,),
}
MERGED_RUNS = f"{folder.BASIS}/runs"
_BESIDE_THE_RECORD = (folder.CAPTURE, folder.FINDING)
_INPUTS = (folder.RECORD, *_BESIDE_THE_RECORD, folder.MANIFEST, DEVIATIONS, ATTESTATIONS, MERGED_RUNS)


@dataclass(frozen=True, slots=True)
class _Source:
    run: Run
    originals: dict[str, bytes]  # by file name: what only the run itself could write
    deviations: Deviations | None
    attestations: Attestations | None


def redraw(
    folders: list[Path], out: Path, formats: Collection[str], attestations: Attestations | None
) -> Summary:
    """Draw one run again, in its own folder or in another, or merge several into another."""
    places = [path.resolve() for path in folders]
    in_place = out.resolve() in places
    if len(set(places)) < len(places):
        raise UsageError("the same run is given twice")
    if in_place and len(folders) > 1:
        raise UsageError("merged runs need a folder of their own; give it with --out")
    allure = find_allure() if "allure" in formats else None
    sources = [_source(path, in_place) for path in folders]
    merged = len(sources) > 1
    run = (
        merge_runs([source.run for source in sources], [place.name for place in places])
        if merged
        else sources[0].run
    )
    attestations = attestations or _common_attestations(sources)
    with folder.locked(out), folder.writing_to(out):
        if not in_place:
            make_room(out)
            _write_records(sources, run, out)
        summary = summarise(
            run, None if merged else sources[0].deviations, attestations, digest_of(out / folder.RECORD)
        )
        try:
            write_standard_files(summary, out)
            # What the folder already holds is drawn again too, so that no two reports in it disagree.
            if "pdf" in formats or (out / folder.PDF).exists():
                (out / folder.PDF).write_bytes(report_pdf(summary))
            if "csv" in formats or any((out / name).exists() for name in FORMATS["csv"]):
                folder.write_text(out / folder.REQUIREMENTS_CSV, requirements_csv(summary))
                folder.write_text(out / folder.CASES_CSV, cases_csv(summary))
            if allure:
                write_allure_site(allure, summary, out / folder.ALLURE_RESULTS, out / folder.ALLURE_SITE)
        finally:
            write_manifest(out)
    return summary


def _source(path: Path, in_place: bool) -> _Source:
    run, length = load_record(path)
    if (path / folder.MANIFEST).exists():
        _refuse_if_altered(path, in_place)
    originals = {folder.RECORD: (path / folder.RECORD).read_bytes()[:length]}
    originals |= {name: (path / name).read_bytes() for name in _BESIDE_THE_RECORD if (path / name).is_file()}
    return _Source(
        run,
        originals,
        load_deviations(path / DEVIATIONS) if (path / DEVIATIONS).exists() else None,
        load_attestations(path / ATTESTATIONS) if (path / ATTESTATIONS).exists() else None,
    )


def _refuse_if_altered(path: Path, in_place: bool) -> None:
    """A new manifest must not make an altered file look untouched."""
    if in_place and any((path / name).exists() for name in folder.SIGNATURES):
        raise UsageError(f"{path}: its manifest is signed, and drawing here would void that; give --out")
    for difference in verify(path)[1]:
        found = f"{path}: {difference.path} was {difference.kind} after the run"
        if difference.path.startswith(_INPUTS):
            raise UsageError(f"{found}, so nothing is drawn from it")
        top, _, below = difference.path.partition("/")
        stays = difference.kind == "added" or (difference.kind == "changed" and top == folder.ALLURE_SITE)
        if in_place and stays and below and top in folder.SEALED:
            raise UsageError(f"{found}; remove it, or draw into another folder with --out")


def _common_attestations(sources: list[_Source]) -> Attestations | None:
    found = {source.attestations.entries: source.attestations for source in sources if source.attestations}
    if len(found) > 1:
        raise UsageError("the runs have different attestations; give those that hold with --attestations")
    return next(iter(found.values()), None)


def _write_records(sources: list[_Source], run: Run, out: Path) -> None:
    merged = len(sources) > 1
    if merged:
        save_run(run, out / folder.RECORD)
    for number, source in enumerate(sources, 1):
        place = out / MERGED_RUNS / str(number) if merged else out
        place.mkdir(parents=True, exist_ok=True)
        for name, content in source.originals.items():
            (place / name).write_bytes(content)
