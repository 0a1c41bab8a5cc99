"""The neutral results that every process speaks, and that exporters take."""
