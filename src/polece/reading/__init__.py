"""From any file or frame to typed columns. Nothing here knows about trials.

`read` opens a file of any format as a `Table` of raw entries, and `columns` alone decides whether
a column holds numbers, dates, yes and no, or categories.
"""
