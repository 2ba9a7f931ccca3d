"""A report as JUnit XML: a suite for each case, with a test for each stage."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from disyunta_crossval.verify.report import UNCHECKED, Report

_NOT_XML = re.compile("[^\t\n\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def junit_xml(report: Report) -> bytes:
    root = Element("testsuites", name="disyunta verify")
    for case in report.cases:
        label = _safe(case.label)
        suite = SubElement(root, "testsuite", name=label, time=f"{case.seconds:.3f}")
        differences = {difference.stage: difference for difference in case.differences}
        for stage, status in case.stages.items():
            test = SubElement(suite, "testcase", classname=label, name=stage)
            if difference := differences.get(stage):
                message = f"{stage} differs in generation {difference.generation}"
                SubElement(test, "failure", message=message).text = _safe(str(difference))
            elif status == UNCHECKED:
                SubElement(test, "skipped", message="the comparison did not reach this stage")
        _total(suite)
    return _document(root)


def error_xml(message: str) -> bytes:
    """Return the results of a verification that could not be finished."""
    root = Element("testsuites", name="disyunta verify")
    suite = SubElement(root, "testsuite", name="disyunta verify")
    test = SubElement(suite, "testcase", classname="disyunta verify", name="verify")
    SubElement(test, "error", message=_safe(message.partition("\n")[0])).text = _safe(message)
    _total(suite)
    return _document(root)


def _total(element: Element) -> None:
    tags = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}
    for attribute, tag in tags.items():
        element.set(attribute, str(len(element.findall(f".//{tag}"))))


def _document(root: Element) -> bytes:
    _total(root)
    indent(root)
    document: bytes = tostring(root, encoding="utf-8", xml_declaration=True)
    return document + b"\n"


def _safe(text: str) -> str:
    """Spell out the characters that XML cannot hold, even escaped."""
    return _NOT_XML.sub(lambda match: ascii(match[0])[1:-1], text)
