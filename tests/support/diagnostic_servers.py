"""Profiles with diagnostics, and a server that differs from the reference in every way that is legal."""

import tomllib
from dataclasses import replace
from pathlib import Path

from support.checkout import EXAMPLES
from support.serving import free_link
from tds_core.catalogue import sdi
from tds_core.diagnostics import EULYNX_NAMESPACE, Instance, ObjectType, Survey
from tds_core.profile import Profile
from tds_core.server_layout import ServerLayout
from tds_execution.diagnostics.model_checks import judge_row
from tds_reference.diagnostics.values import ReferenceDiagnostics

VENDOR = "http://vendor.example/tds/"


def example_settings(version="4.2", **diagnostics):
    settings = tomllib.loads((EXAMPLES / f"diagnostics-{version}.toml").read_text())
    settings["bench"]["link"] = free_link()
    settings["diagnostics"] |= {"link": free_link("opc.tcp"), **diagnostics}
    return settings


def example(version="4.2", folder=Path(), **diagnostics):
    return Profile.model_validate(example_settings(version, **diagnostics), context={"folder": folder})


def findings(profile, survey):
    layout = ServerLayout(profile, survey)
    return {number: judge_row(layout, row) for number, row in layout.model.rows.items()}


def with_verdict(verdict, found):
    return {number for number, finding in found.items() if finding.verdict == verdict}


class OddDiagnostics(ReferenceDiagnostics):
    """Vendor subtypes, numeric node ids, other folders, names and namespaces, and nothing optional."""

    def __init__(self, profile, device):
        super().__init__(profile, device)
        model = sdi.model(profile.diagnostics.version)
        self._optional = {
            (f"{each.owner}Type", each.name.lower()) for each in model.attributes.values() if each.optional
        }
        self._odd = {}

    def connect(self):
        survey = super().connect()
        top = Instance("nsu=urn:first;i=1", "Plant", ("FolderType", "BaseObjectType"))
        instances = [top]
        for each in survey.instances:
            node = self._renamed(each.node)
            rack = Instance(self._renamed(f"rack of {node}"), f"Rack {len(instances)}", top.lineage)
            instances.append(replace(rack, parents=tuple(map(self._renamed, each.parents)) or (top.node,)))
            lineage = each.lineage if each.lineage == top.lineage else self._subtype(each.lineage)
            instances.append(
                Instance(node, f"N{len(instances)}", lineage, (rack.node,), self._variables(each))
            )
        subtypes = [
            ObjectType(self._renamed(each.node), VENDOR, self._subtype(each.lineage)) for each in survey.types
        ]
        types = [replace(each, variables=self._variables(each)) for each in survey.types]
        return Survey(tuple(instances), (*types, *subtypes), survey.enumerations)

    def read(self, nodes):
        plain = {odd: node for node, odd in self._odd.items()}
        return super().read([plain[node] for node in nodes])

    def events(self):
        return [
            replace(event, lineage=self._subtype(event.lineage), source=self._renamed(event.source))
            for event in super().events()
        ]

    def changed_nodes(self):
        return [self._odd[node] for node in super().changed_nodes() if node in self._odd]

    def _renamed(self, node):
        return self._odd.setdefault(node, f"nsu={VENDOR};i={7000 + len(self._odd)}")

    def _subtype(self, lineage):
        return (f"Vendor{lineage[0]}", *lineage)

    def _variables(self, owner):
        return tuple(
            replace(each, node=self._renamed(each.node), namespace=f"{EULYNX_NAMESPACE}/")
            for each in owner.variables
            if not any((kind, each.name.lower()) in self._optional for kind in owner.lineage)
        )
