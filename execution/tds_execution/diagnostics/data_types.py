"""Whether a variable has the data type that Eu.Doc.81 gives its attribute.

The document names types such as Long without mapping them to OPC UA. Whatever can stand for one passes,
with a remark where the public nodeset has chosen otherwise.
"""

from tds_core.catalogue import sdi
from tds_core.diagnostics import Lineage, Value, Variable
from tds_core.server_layout import ServerLayout, descends
from tds_execution.diagnostics.check_result import CheckResult, failed, passed

INDEX = 566
SUPPLIER_MESSAGE = "MultiStateDiscreteTypeSupplier"
WIDE_INTEGERS = ("UInt64", "Int64", "UInt32", "Int32")
INTEGERS = ("UInt16", "Int16", *WIDE_INTEGERS, "Byte", "SByte")
ABSTRACT = ("BaseDataType", "Number", "Integer", "UInteger")
ACCEPTED = {  # the nodeset's choice first
    "Boolean": ("Boolean",),
    "Long": WIDE_INTEGERS,
    "Integer": INTEGERS,
    "Real": ("Float", "Double"),
    "Byte": ("Byte", "ByteString"),
    SUPPLIER_MESSAGE: INTEGERS,
}


def spelled(attribute: sdi.Attribute) -> str:
    return attribute.data_type + ("" if attribute.length is None else f" [{attribute.length or '*'}]")


def judge_declaration(attribute: sdi.Attribute, variable: Variable) -> CheckResult:
    found = variable.data_type[0] if variable.data_type else "no data type"
    wrong = f"expected {spelled(attribute)}, found {found}"
    accepted = ACCEPTED.get(attribute.data_type)
    if accepted is None:
        if not (descends(variable.data_type, attribute.data_type) and "Enumeration" in variable.data_type):
            return failed(wrong)
    elif not any(name in accepted for name in variable.data_type) and not _is_open(
        variable.data_type, accepted
    ):
        return failed(wrong)
    if (variable.rank >= 0 or variable.rank == -1) and "ByteString" not in variable.data_type:
        if variable.rank > 1 or (variable.rank >= 0) not in _shapes(attribute):
            return failed(f"{wrong} as {'a scalar' if variable.rank == -1 else 'an array'}")
        if attribute.length and 0 < variable.length != attribute.length:
            return failed(f"{wrong} [{variable.length}]")
    usual = "Int16" if attribute.number == INDEX else accepted[0] if accepted else found
    return passed(
        remarks=[f"{attribute.name} is {found}; the public nodeset has {usual}."] * (found != usual)
    )


def judge_value(layout: ServerLayout, attribute: sdi.Attribute, value: Value) -> CheckResult:
    """Judges the type and the length of a value that the server gave."""
    is_array = isinstance(value.data, tuple | bytes)
    shown = f"{value.built_in} [{len(value.data)}]" if is_array else value.built_in
    if (
        value.built_in not in ACCEPTED.get(attribute.data_type, ("Int32",))
        or is_array not in _shapes(attribute)
        or (attribute.length and len(value.data) != attribute.length)
    ):
        return failed(f"expected a value of type {spelled(attribute)}, found {shown}")
    if attribute.data_type == "Long" and value.data < 0:
        return failed(f"expected a count, found {value.data}")
    if attribute.data_type not in ACCEPTED:
        known = layout.model.enumerations.get(attribute.data_type)
        if known and not any(value.data in layout.numbers(literal) for literal in known.literals):
            own = layout.enumeration(attribute.data_type)
            if own is None or value.data not in dict(own.literals).values():
                return failed(f"expected a literal of {attribute.data_type}, found {value.data}")
            return passed(remarks=[f"{attribute.name} is {value.data}, which only the server defines."])
    return passed()


def _is_open(data_type: Lineage, accepted: tuple[str, ...]) -> bool:
    """Whether the declared type is abstract, so that only the value's own type can be judged."""
    if not data_type or data_type[0] not in ABSTRACT:
        return False
    if data_type[0] == "BaseDataType":
        return True
    return "Int32" in accepted or (data_type[0] == "Number" and "Float" in accepted)


def _shapes(attribute: sdi.Attribute) -> tuple[bool, ...]:
    """Whether it may be an array. Version 4.0 gives the 20 bytes of an identifier as plain Byte."""
    if attribute.length is None and attribute.data_type in ("Byte", SUPPLIER_MESSAGE):
        return (False, True)
    return (attribute.length is not None,)
