"""The ribbon: what its buttons do, and the open workbook through xlwings."""
