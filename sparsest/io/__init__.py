"""Files and data frames in, Scores out.

Every format is opened as a `table.Table`. `choice` picks the column from its first rows, and
`reader` turns each batch of that column into Scores. `reading.read` joins the batches in memory;
the command line streams them into a sketch through `files`.
"""
