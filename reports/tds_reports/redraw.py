"""Drawing reports again from the folders of earlier runs."""

from collections.abc import Callable, Collection
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from tds_core.errors import UsageError
from tds_core.record import Run
from tds_reports import folder
from tds_reports.allure_site import find_allure, write_allure_site
from tds_reports.attestations import Attestations, load_attestations
from tds_reports.bundle import write_standard_files
from tds_reports.csv_tables import cases_csv, requirements_csv, trace_csv, transitions_csv
from tds_reports.details import Details, Particulars, kept_details
from tds_reports.deviations import Deviations, load_deviations
from tds_reports.folder_update import FolderUpdate, is_interrupted, locked, updating
from tds_reports.manifest import digest_of, refuse_if_altered, refuse_if_signed, sealed_files
from tds_reports.merge import merge_runs
from tds_reports.pdf import report_pdf
from tds_reports.reqif_export import requirements_reqif
from tds_reports.store import load_record, record_in, refuse_if_failure_removed, save_run
from tds_reports.summary import Summary, summarise
from tds_reports.trace import Taken, trace_of

FORMATS = {
    "html": (folder.HTML,),
    "pdf": (folder.PDF,),
    "csv": (folder.REQUIREMENTS_CSV, folder.CASES_CSV, folder.TRACE_CSV, folder.TRANSITIONS_CSV),
    "reqif": (folder.REQIF,),
    "allure": (folder.ALLURE_SITE,),
}


@dataclass(frozen=True, slots=True)
class _Source:
    run: Run
    originals: dict[str, bytes]  # by file name: what only the run itself could write
    deviations: Deviations | None
    attestations: Attestations | None
    details: Details | None


def redraw(
    folders: list[Path],
    out: Path,
    formats: Collection[str],
    attestations: Attestations | None,
    details: Details | None = None,
    transitions_taken: Callable[[Run], Taken] = lambda _: {},
) -> Summary:
    """Draw one run again, in its own folder or in another, or merge several into another."""
    places = [path.resolve() for path in folders]
    in_place = out.resolve() in places
    if len(set(places)) < len(places):
        raise UsageError("the same run is given twice")
    if in_place and len(folders) > 1:
        raise UsageError("merged runs need a folder of their own; give it with --out")
    allure = find_allure() if "allure" in formats else None
    with ExitStack() as held:
        for path in folders:
            if is_interrupted(path) or (in_place and record_in(path)):
                held.enter_context(locked(path))
        sources = [_source(path, in_place) for path in folders]
        merged = len(sources) > 1
        runs = [source.run for source in sources]
        run = merge_runs(runs, [place.name for place in places]) if merged else runs[0]
        attestations = attestations or _common_attestations(sources)
        details = details or (None if merged else sources[0].details)
        if in_place:
            # What the folder already holds is drawn again too, so that no two reports in it disagree.
            formats = {*formats, *(key for key in FORMATS if any((out / n).exists() for n in FORMATS[key]))}
        else:
            held.enter_context(locked(out))
        with updating(out) as update:
            record = _write_records(sources, run, update, in_place)
            summary = summarise(
                run, None if merged else sources[0].deviations, attestations, digest_of(record)
            )
            write_standard_files(summary, update.new)
            if details:
                folder.write_text(update.new / folder.DETAILS, details.text)
            if any(name in formats for name in ("pdf", "csv", "reqif")):
                _write_dossier(summary, update.new, formats, details, transitions_taken(run))
            if allure:
                results, site = update.new / folder.ALLURE_RESULTS, update.new / folder.ALLURE_SITE
                write_allure_site(allure, summary, results, site)
            update.commit(seal=True)
    return summary


def _write_dossier(
    summary: Summary, out: Path, formats: Collection[str], details: Details | None, taken: Taken
) -> None:
    trace = trace_of(summary, taken)
    if "pdf" in formats:
        particulars = details.particulars if details else Particulars()
        folder.write_bytes(out / folder.PDF, report_pdf(summary, trace, particulars))
    if "csv" in formats:
        folder.write_text(out / folder.REQUIREMENTS_CSV, requirements_csv(summary, trace))
        folder.write_text(out / folder.CASES_CSV, cases_csv(summary))
        folder.write_text(out / folder.TRACE_CSV, trace_csv(summary, trace))
        folder.write_text(out / folder.TRANSITIONS_CSV, transitions_csv(summary, trace))
    if "reqif" in formats:
        folder.write_text(out / folder.REQIF, requirements_reqif(summary, trace))


def _source(path: Path, in_place: bool) -> _Source:
    run, length = load_record(path)
    if in_place:
        refuse_if_signed(path, "give --out")
    refuse_if_failure_removed(path, run, "so nothing is drawn from it")
    for difference in refuse_if_altered(path, "so nothing is drawn from it"):
        top, _, below = difference.path.partition("/")
        stays = difference.kind == "added" or (difference.kind == "changed" and top == folder.ALLURE_SITE)
        if in_place and stays and below and top in folder.SEALED:
            raise UsageError(
                f"{path}: {difference.path} was {difference.kind} after the run; "
                "remove it, or draw into another folder with --out"
            )
    originals = {folder.RECORD: (path / folder.RECORD).read_bytes()[:length]}
    originals |= {n: (path / n).read_bytes() for n in folder.BESIDE_THE_RECORD if (path / n).is_file()}
    kept_runs = {} if in_place else sealed_files(path)
    originals |= {n: file.read_bytes() for n, file in kept_runs.items() if _is_of_merged_run(n, file)}
    deviations, attestations = path / folder.DEVIATIONS, path / folder.ATTESTATIONS
    return _Source(
        run,
        originals,
        load_deviations(deviations) if deviations.exists() else None,
        load_attestations(attestations) if attestations.exists() else None,
        kept_details(path),
    )


def _is_of_merged_run(name: str, file: Path) -> bool:
    return name.startswith(f"{folder.MERGED_RUNS}/") and file.is_file() and not file.is_symlink()


def _common_attestations(sources: list[_Source]) -> Attestations | None:
    found = {source.attestations.entries: source.attestations for source in sources if source.attestations}
    if len(found) > 1:
        raise UsageError("the runs have different attestations; give those that hold with --attestations")
    return next(iter(found.values()), None)


def _write_records(sources: list[_Source], run: Run, update: FolderUpdate, in_place: bool) -> Path:
    """Returns where the record is that the folder will hold."""
    record, merged = update.new / folder.RECORD, len(sources) > 1
    if in_place:
        whole_lines = sources[0].originals[folder.RECORD]
        if (update.folder / folder.RECORD).stat().st_size == len(whole_lines):
            return update.folder / folder.RECORD
        folder.write_bytes(record, whole_lines)  # a line that a kill tore is not sealed
        return record
    update.set_aside()
    if merged:
        save_run(run, record)
    for number, source in enumerate(sources, 1):
        place = update.new / folder.MERGED_RUNS / str(number) if merged else update.new
        for name, content in source.originals.items():
            folder.write_bytes(place / name, content)
    return record
