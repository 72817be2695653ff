"""`report.html`: one file that works offline."""

from tds_reports.html.page import report_html

__all__ = ["report_html"]
