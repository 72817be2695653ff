"""`requirements.reqif`: the requirements and their verdicts, for tools such as DOORS and Polarion.

It holds one specification for each source document and one for the cases. A requirement is linked to the
cases that it cites and to every case that failed it. Each identifier is derived from a requirement's key or
a case's id, so importing a later run updates the same objects.
"""

import html
import uuid
from collections.abc import Iterable, Iterator, Mapping
from datetime import UTC, datetime

from reqif.models.reqif_core_content import ReqIFCoreContent
from reqif.models.reqif_data_type import ReqIFDataTypeDefinitionString, ReqIFDataTypeDefinitionXHTML
from reqif.models.reqif_namespace_info import ReqIFNamespaceInfo
from reqif.models.reqif_req_if_content import ReqIFReqIFContent
from reqif.models.reqif_reqif_header import ReqIFReqIFHeader
from reqif.models.reqif_spec_hierarchy import ReqIFSpecHierarchy
from reqif.models.reqif_spec_object import ReqIFSpecObject, SpecObjectAttribute
from reqif.models.reqif_spec_object_type import ReqIFSpecObjectType, SpecAttributeDefinition
from reqif.models.reqif_spec_relation import ReqIFSpecRelation
from reqif.models.reqif_spec_relation_type import ReqIFSpecRelationType
from reqif.models.reqif_specification import ReqIFSpecification
from reqif.models.reqif_specification_type import ReqIFSpecificationType
from reqif.models.reqif_types import SpecObjectAttributeType
from reqif.object_lookup import ReqIFObjectLookup
from reqif.reqif_bundle import ReqIFBundle
from reqif.unparser import ReqIFUnparser

from tds_core import catalogue
from tds_core.text import printable
from tds_reports import facts
from tds_reports.requirements import Standing
from tds_reports.summary import Summary
from tds_reports.trace import Trace, has_own_id
from tds_reports.wording import case_tally, place

MOST_CHARACTERS = 32_000
_NAMESPACE = uuid.UUID("7a0c8f0e-5d0b-4c63-9d55-1f6e3b8a42d7")  # changing it would change every identifier
_TEXT = "ReqIF.Text"  # the tools expect XHTML in this attribute
_REQUIREMENT, _CASE = "Requirement", "Test case"

_Objects = dict[str, dict[str, str]]  # the attributes of each object, by its key


def requirements_reqif(summary: Summary, trace: Trace) -> str:
    run = summary.run
    changed = datetime.fromtimestamp(run.end.ended if run.end else run.start.started, UTC)
    writer = _Writer(changed.isoformat(timespec="seconds"))
    objects = {_REQUIREMENT: dict(_requirements(summary, trace)), _CASE: dict(_cases(summary))}
    documents = [
        (document.name, _REQUIREMENT, [result.requirement.key for result in document.results])
        for document in summary.documents
    ]
    content = ReqIFReqIFContent(
        data_types=[
            ReqIFDataTypeDefinitionString(**writer.named("type", "String"), max_length=str(MOST_CHARACTERS)),
            ReqIFDataTypeDefinitionXHTML(**writer.named("type", "XHTML"), is_self_closed=True),
        ],
        spec_types=[
            *(writer.object_type(kind, found) for kind, found in objects.items()),
            ReqIFSpecRelationType(**writer.named("type", "verifies")),
            ReqIFSpecificationType(**writer.named("type", "Document")),
        ],
        spec_objects=[
            writer.object(kind, *item) for kind, found in objects.items() for item in found.items()
        ],
        spec_relations=[writer.relation(*link) for link in _links(summary, trace)],
        specifications=[
            writer.specification(*each) for each in (*documents, ("Test cases", _CASE, objects[_CASE]))
        ],
    )
    limits = " ".join(caveat.text for caveat in summary.caveats)
    header = ReqIFReqIFHeader(
        identifier=_identifier("header"),
        comment=_markup(f"{summary.product}: {summary.verdict}. {limits} {facts.NO_CERTIFICATE}"),
        creation_time=writer.changed,
        req_if_tool_id="reqif",
        req_if_version="1.0",
        source_tool_id="tds-conformance",
        title="TDS conformance: requirements and verdicts",
    )
    namespaces = ReqIFNamespaceInfo.empty("http://www.omg.org/spec/ReqIF/20110401/reqif.xsd", None)
    namespaces.namespace_xhtml = "http://www.w3.org/1999/xhtml"
    bundle = ReqIFBundle(namespaces, header, ReqIFCoreContent(content), False, ReqIFObjectLookup.empty(), [])
    text: str = ReqIFUnparser.unparse(bundle)
    return text


def _requirements(summary: Summary, trace: Trace) -> Iterator[tuple[str, dict[str, str]]]:
    statements = {key: " ".join(said) for key, _, said in facts.attested(summary)}
    limits = ", ".join(caveat.topic for caveat in summary.caveats)
    for result in summary.requirements:
        requirement = result.requirement
        cited = trace.cited_for_requirement[requirement.key]
        attributes = {
            "ReqIF.ForeignID": requirement.id,
            "ReqIF.Name": requirement.title,
            _TEXT: catalogue.demands().get(requirement.key, requirement.title),
            "Verdict": result.verdict,
            "Origin of the id": "our own (tds-conformance)" if has_own_id(requirement) else "EULYNX",
            "Document": requirement.document,
            "Version": requirement.version,
            "Section": place(requirement),
            "Kind": requirement.kind,
            "Cases": case_tally(result.cases),
            "Best cases": "; ".join(f"{case} ({why})" if why else case for case, why in cited.items()),
            "Rests on ruling": ", ".join(result.rests_on),
            "Needs inspection": requirement.inspection or "",
            "Attestation": statements.get(requirement.key, ""),
            "Product": summary.product,
            "Limits of the run": limits,
            "Record SHA-256": summary.record_digest or "",
        }
        yield requirement.key, attributes


def _cases(summary: Summary) -> Iterator[tuple[str, dict[str, str]]]:
    for case, outcome in summary.cases:
        attributes = {
            "ReqIF.ForeignID": case.id,
            "ReqIF.Name": case.scenario,
            _TEXT: "\n".join(case.steps),
            "Verdict": outcome.verdict,
            "Origin of the id": "our own (tds-conformance)",
            "Element": outcome.element or case.element or "",
            "Reason": outcome.reason,
        }
        yield case.id, attributes


def _links(summary: Summary, trace: Trace) -> Iterator[tuple[str, str]]:
    for result in summary.requirements:
        key = result.requirement.key
        failed = [case_id for case_id, standing in result.cases.items() if standing == Standing.FAIL]
        for case_id in dict.fromkeys([*trace.cited_for_requirement[key], *failed]):
            yield case_id, key


class _Writer:
    """Builds the library's objects, which all carry one date of change."""

    def __init__(self, changed: str) -> None:
        self.changed = changed

    def identified(self, *names: str) -> dict[str, str]:
        return {"identifier": _identifier(*names), "last_change": self.changed}

    def named(self, *names: str) -> dict[str, str]:
        return self.identified(*names) | {"long_name": names[-1]}

    def object_type(self, kind: str, objects: _Objects) -> ReqIFSpecObjectType:
        definitions = [
            SpecAttributeDefinition(
                attribute_type=_type_of(name),
                datatype_definition=_identifier("type", "XHTML" if name == _TEXT else "String"),
                **self.named("attribute", kind, name),
            )
            for name in next(iter(objects.values()), ())
        ]
        return ReqIFSpecObjectType(**self.named("type", kind), attribute_definitions=definitions or None)

    def object(self, kind: str, key: str, attributes: Mapping[str, str]) -> ReqIFSpecObject:
        values = [
            SpecObjectAttribute(
                _type_of(name),
                _identifier("attribute", kind, name),
                _xhtml(value) if name == _TEXT else printable(value)[:MOST_CHARACTERS],
            )
            for name, value in attributes.items()
        ]
        return ReqIFSpecObject(
            **self.identified(kind, key), attributes=values, spec_object_type=_identifier("type", kind)
        )

    def relation(self, case_id: str, key: str) -> ReqIFSpecRelation:
        return ReqIFSpecRelation(
            **self.identified("link", case_id, key),
            relation_type_ref=_identifier("type", "verifies"),
            source=_identifier(_CASE, case_id),
            target=_identifier(_REQUIREMENT, key),
        )

    def specification(self, name: str, kind: str, keys: Iterable[str]) -> ReqIFSpecification:
        entries = [
            ReqIFSpecHierarchy(
                **self.identified("entry", kind, key), spec_object=_identifier(kind, key), level=1
            )
            for key in keys
        ]
        return ReqIFSpecification(
            **self.named("document", name),
            specification_type=_identifier("type", "Document"),
            children=entries,
        )


def _identifier(*names: str) -> str:
    """An XML identifier may not start with a digit, nor hold the "@" and "/" of our keys."""
    return f"_{uuid.uuid5(_NAMESPACE, ascii(names))}"


def _type_of(attribute: str) -> SpecObjectAttributeType:
    return SpecObjectAttributeType.XHTML if attribute == _TEXT else SpecObjectAttributeType.STRING


def _xhtml(text: str) -> str:
    return f"<xhtml:div>{'<xhtml:br/>'.join(map(_markup, text.splitlines()))}</xhtml:div>"


def _markup(text: str) -> str:
    """The library escapes string attributes, but neither XHTML nor the header."""
    return html.escape(printable(text))
