"""`report.pdf`: the report to sign and to archive, as PDF/A-2b."""

from tds_reports.pdf.document import report_pdf

__all__ = ["report_pdf"]
