"""Text, which is what a file is taken for when nothing else claims it."""

from musicgui.io.format import Container
from musicgui.io.tables.table import open_table, text_blocks

CONTAINER = Container(lambda file: True, lambda file: open_table(lambda: text_blocks(file.path)))
