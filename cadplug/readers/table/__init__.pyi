from .opening import read_table
from .request import COORDINATES, Columns, Wanted

__all__ = ["COORDINATES", "Columns", "Wanted", "read_table"]
