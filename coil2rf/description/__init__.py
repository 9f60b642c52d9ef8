"""Frozen, validated values that describe a coil. Nothing here depends on solvers or files.

Reading values    `units` parses quantities, and `table` reads one table of the coil file.
Keys              `catalogue` lists them, `dotted_keys` takes their names apart, and
                  `keys_in_effect` gives the value that each has in a description.
Catalogues        `materials`, `ferrite` and `gauges` hold what can be given by name.
Parts of a coil   `winding` (read by `layout`), `outline`, `wire`, `printed`, `shield`, `bodies`
                  and `terminals`; or `equivalent`, for a coil that is known only by its readings.
Conditions        `sweep` holds the frequencies, and `fields` the incident field.
The whole         `design` is one coil. `assembly` is several, with `placement`, `circuit` and
                  `ground`. `assembly_file` reads either.
Changes           `overrides` sets keys by name, and `variables` lists those that can be varied.
Output            `report` and `wiring` state how a description was read.
"""
