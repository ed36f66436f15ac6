"""Results become pages, and pages become a workbook, terminal text or JSON."""
