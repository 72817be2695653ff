"""Reading axle counter sections from an engineering table, in CSV or xlsx.

`sheets` turns the file into cells, `columns` finds the headings, `rows` picks those with data, `values`
reads one cell, and `sections` joins the rows.
What has one meaning is accepted; all else is refused with its row and column.
"""
