"""The docstrings of a table's keys.

Pydantic's `use_attribute_docstrings` tokenizes the source again for each class, which took an
eighth of a short command. Here each module is parsed once.
"""

import ast
import inspect
from functools import cache
from itertools import pairwise
from types import ModuleType


def docstrings_of(table: type) -> dict[str, str]:
    """By key, for the keys that the class itself declares."""
    found = {}
    for key, below in pairwise(_bodies(inspect.getmodule(table)).get(table.__name__, ())):
        match key, below:
            case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                found[name] = inspect.cleandoc(text)
    return found


@cache
def _bodies(module: ModuleType) -> dict[str, list[ast.stmt]]:
    try:
        statements = ast.parse(inspect.getsource(module)).body
    except (OSError, TypeError, SyntaxError):
        # A user's own subclass may have no source, as at a prompt, or one that is being edited.
        return {}
    return {node.name: node.body for node in statements if isinstance(node, ast.ClassDef)}
