"""Tables and maps as measuring machines, spreadsheets and people save them.

A workbook first becomes text. In text, `sheet` finds the rows and `header` their names, `choice`
the wanted columns by their `headings`, `values` their numbers and `column_units` their units.
`scan` adds what holds for points on a surface, and `grid` reads heights that come without x and y.
`reports` knows the rows that measuring programs write.
Whatever could be read in two ways is an error that names the line and the way out.
Only a job that reads a file loads all this.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
