"""`report.html`: one file that works offline."""

from html import escape

from tds_reports.console import summary_text
from tds_reports.summary import Summary


def report_html(summary: Summary) -> str:
    return (
        f"<!doctype html><meta charset=utf-8><title>Report</title><pre>{escape(summary_text(summary))}</pre>"
    )
