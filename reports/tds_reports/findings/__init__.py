"""Findings: the failed cases of a run, grouped by their first deviation."""

from tds_reports.findings.grouping import Finding, group_findings

__all__ = ["Finding", "group_findings"]
