"""What the command shows: figures, files, warnings and progress."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

from exporters import figures
from geometry.progress import listening


def _console(stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def show_figures(values: Mapping[str, Any]) -> None:
    table = Table(box=None, show_header=False, pad_edge=False)
    table.add_column()
    table.add_column(justify="right", style="bold", max_width=44, overflow="fold")
    table.add_column()
    for row in figures.rows(values):
        table.add_row(*map(Text, row))
    _console().print(table)


def show_files(folder: Path, written: Sequence[str], optional: Sequence[str] = ()) -> None:
    console = _console()
    console.print(f"\nWrote to {folder}: {', '.join(written)}", soft_wrap=True)
    if more := [name for name in optional if name not in written]:
        console.print(f"With --only, also: {', '.join(more)}", style="dim", soft_wrap=True)


def show_warnings(warnings: Sequence[str]) -> None:
    for warning in warnings:
        _console(stderr=True).print(f"Warning: {warning}", style="yellow", soft_wrap=True)


@contextmanager
def progress_bars() -> Iterator[None]:
    """A bar for each tracked loop, on a terminal only."""
    console = _console(stderr=True)
    if not console.is_terminal:
        yield
        return
    from rich.progress import Progress

    with Progress(console=console, transient=True, redirect_stdout=False) as bars:
        tasks = {"": bars.add_task("Working", total=None)}

        def show(label: str, done: int, total: int) -> None:
            if label not in tasks:
                tasks[label] = bars.add_task(label)
            bars.update(tasks[label], completed=done, total=total, visible=done < total)

        with listening(show):
            yield
