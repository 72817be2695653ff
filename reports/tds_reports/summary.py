"""All that is worked out from a run, once, for every view."""

from collections import Counter
from dataclasses import dataclass

from tds_core.record import Case, DeviceClaim, Outcome, Run, Verdict
from tds_reports.attempts import with_attempt_remarks
from tds_reports.attestations import Attestations
from tds_reports.caveats import Caveat, caveats, clock_of
from tds_reports.depth import is_left_out
from tds_reports.deviations import Deviations, Review
from tds_reports.disagreements import with_disagreements
from tds_reports.findings import Finding, group_findings
from tds_reports.findings.old_records import with_deviations
from tds_reports.findings.reruns import rerun_caveats
from tds_reports.identities import unguarded_change
from tds_reports.requirements import Document, RequirementResult, by_document, judge_requirements
from tds_reports.scope import Scope, scope_of

EXIT_CODES = {Verdict.PASS: 0, Verdict.FAIL: 1, Verdict.INCONCLUSIVE: 3, Verdict.ERROR: 4}


@dataclass(frozen=True, slots=True)
class Summary:
    run: Run
    verdict: Verdict
    exit_code: int
    counts: dict[Verdict, int]  # of cases, with every verdict present
    cases: list[tuple[Case, Outcome]]  # the selected ones, in the order of the plan
    findings: list[Finding]  # the wrong-side ones first
    requirements: list[RequirementResult]
    documents: list[Document]
    scope: Scope
    caveats: list[Caveat]
    review: Review
    deviations: Deviations | None
    attestations: Attestations | None
    record_digest: str | None

    @property
    def complete(self) -> bool:
        whole = self.scope.whole and not self.run.start.selection and not self.scope.not_run
        return whole and not unguarded_change(self.run)

    @property
    def clock(self) -> str:
        clocks = {clock_of(self.run, device) for device in self.run.start.devices}
        return "virtual" if "virtual" in clocks else "real"

    @property
    def product(self) -> str:
        return _product(self.run)

    def is_known(self, finding: Finding) -> bool:
        """Whether the file of known deviations excuses all its failures."""
        return all(case_id in self.review.excused for case_id in finding.failed)


def summarise(
    run: Run,
    deviations: Deviations | None = None,
    attestations: Attestations | None = None,
    record_digest: str | None = None,
) -> Summary:
    run = with_deviations(with_disagreements(run))
    cases = [
        (case, with_attempt_remarks(run.outcomes.get(case.id) or _left(case)))
        for case in run.start.cases
        if case.selected and not is_left_out(case, run)
    ]
    counts = Counter(outcome.verdict for _, outcome in cases)
    findings = group_findings(run.start, cases, run.end.fails_alone if run.end else {})
    review = deviations.review(run, findings) if deviations else Review()
    requirements = judge_requirements(run)
    on_earlier_findings = [Caveat(*each) for each in rerun_caveats(run, findings, _product(run))]
    return Summary(
        run=run,
        verdict=_overall(set(counts)),
        exit_code=EXIT_CODES[Verdict.FAIL if review.stale else _for_the_job(cases, review)],
        counts={verdict: counts[verdict] for verdict in Verdict},
        cases=cases,
        findings=findings,
        requirements=requirements,
        documents=by_document(requirements),
        scope=scope_of(run),
        caveats=[*caveats(run, counts[Verdict.NOT_RUN], requirements), *on_earlier_findings],
        review=review,
        deviations=deviations,
        attestations=attestations,
        record_digest=record_digest,
    )


def product_name(device: DeviceClaim) -> str:
    product = device.profile.get("product", {})
    return " ".join(str(product.get(key, "")) for key in ("vendor", "name", "version")).strip()


def _product(run: Run) -> str:
    if all(device.bundled for device in run.start.devices):
        return "The bundled reference TDS"
    return "; ".join(dict.fromkeys(map(product_name, run.start.devices)))


def _overall(verdicts: set[Verdict]) -> Verdict:
    if Verdict.FAIL in verdicts:
        return Verdict.FAIL
    if verdicts & {Verdict.ERROR, Verdict.NOT_RUN}:
        return Verdict.ERROR
    if Verdict.INCONCLUSIVE in verdicts or Verdict.PASS not in verdicts:
        return Verdict.INCONCLUSIVE
    return Verdict.PASS


def _for_the_job(cases: list[tuple[Case, Outcome]], review: Review) -> Verdict:
    """Returns the verdict that sets the exit code.

    Known deviations excuse their cases, but cannot make a pass of a run in which no case was judged.
    """
    verdict = _overall(
        {Verdict.PASS if case.id in review.excused else ended.verdict for case, ended in cases}
    )
    judged = any(ended.verdict in (Verdict.PASS, Verdict.FAIL) for _, ended in cases)
    return Verdict.INCONCLUSIVE if verdict is Verdict.PASS and not judged else verdict


def _left(case: Case) -> Outcome:
    if not case.applies:
        return Outcome(case.id, Verdict.NOT_APPLICABLE, "the profile does not claim what it needs")
    return Outcome(case.id, Verdict.NOT_RUN, "the run ended before this case")
