"""From a folder, zip file or workbook to the rows of text of each table."""
