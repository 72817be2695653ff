from xml.etree import ElementTree

from support.records import BEHAVIOUR, RESPONSE_TIME, mixed_run, run_of
from tds_reports.junit import junit_xml
from tds_reports.summary import summarise


def cases_in_junit(run):
    return list(ElementTree.fromstring(junit_xml(summarise(run))).iter("testcase"))


def test_a_classname_has_no_dot_at_which_jenkins_would_split_it():
    run = run_of({"a": "pass"})
    run.start.cases[0].feature_name = "SD 2.1.3 Commands"
    assert cases_in_junit(run)[0].get("classname") == "SD 2_1_3 Commands"


def test_the_text_that_gitlab_shows_begins_with_the_message():
    details = [detail for case in cases_in_junit(mixed_run()) for detail in case.findall("*[@message]")]
    assert len(details) == 15
    assert all(detail.text.startswith(detail.get("message")) for detail in details)


def test_a_case_carries_its_requirements_and_any_other_that_it_failed():
    run = run_of({"a": "pass", "b": "fail"})
    run.outcomes["b@T1"].failed = ["Eu.TDS.6209"]
    carried = [
        [found.get("value") for found in case.findall("properties/property[@name='requirement']")]
        for case in cases_in_junit(run)
    ]
    assert carried == [[BEHAVIOUR, RESPONSE_TIME], [BEHAVIOUR, RESPONSE_TIME, "Eu.TDS.6209"]]
