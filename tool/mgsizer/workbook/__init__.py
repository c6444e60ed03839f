"""Workbook files in and out: template, reader and safe writer."""
