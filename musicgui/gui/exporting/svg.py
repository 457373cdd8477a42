"""Paints to SVG. Qt's own clipping there lingers and hides later items, so clips are noted and added afterwards."""

import re
import uuid
from xml.etree import ElementTree

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFontInfo, QPainter, QTransform
from PySide6.QtWidgets import QApplication, QGraphicsItem, QGraphicsScene, QStyleOptionGraphicsItem

_SPACES = {"": "http://www.w3.org/2000/svg", "xlink": "http://www.w3.org/1999/xlink"}
_SVG = f"{{{_SPACES['']}}}"
_NOTE = f"clip{uuid.uuid4().hex}"  # starts a text that stands for a clip; no label can be it


def _note_clip(painter: QPainter, box: QRectF) -> None:
    painter.setTransform(QTransform())
    painter.drawText(QPointF(), f"{_NOTE}_{box.x():.2f}_{box.y():.2f}_{box.width():.2f}_{box.height():.2f}")


def render(scene: QGraphicsScene, painter: QPainter, area: QRectF) -> None:
    """Paint a scene as `QGraphicsScene.render` would, and note each item's clip."""
    flags = QGraphicsItem.GraphicsItemFlag
    for item in scene.items(Qt.SortOrder.AscendingOrder):
        if not item.isVisible() or item.flags() & flags.ItemHasNoContents:
            continue
        box, parent = area, item.parentItem()
        while parent is not None:
            if parent.flags() & flags.ItemClipsChildrenToShape:
                box = box.intersected(parent.sceneBoundingRect())
            parent = parent.parentItem()
        option = QStyleOptionGraphicsItem()
        option.exposedRect = item.boundingRect()
        painter.save()
        _note_clip(painter, box)
        painter.setTransform(item.deviceTransform(QTransform()))
        painter.setOpacity(item.effectiveOpacity())
        item.paint(painter, option, None)
        painter.restore()


def finished(drawn: bytes, width: float, height: float) -> bytes:
    """Complete Qt's SVG with its clips, its exact size in mm, and a font that other programs know."""
    for prefix, space in _SPACES.items():
        ElementTree.register_namespace(prefix, space)
    root = ElementTree.fromstring(re.sub(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]", b" ", drawn))  # which a label may hold
    root.attrib.update(width=f"{width:g}mm", height=f"{height:g}mm", version="1.1")
    root.attrib.pop("baseProfile", None)
    top = root.findall(_SVG + "g")[0]
    clips: dict[str, str] = {}
    groups, holder = list(top), top
    top[:] = []
    for group in groups:
        for text in group.findall(_SVG + "text"):
            if (note := text.text or "").startswith(_NOTE):
                group.remove(text)
                name = clips.setdefault(note, f"clip{len(clips)}")
                if holder.get("clip-path") != f"url(#{name})":
                    holder = ElementTree.SubElement(top, _SVG + "g", {"clip-path": f"url(#{name})"})
        if len(group):
            holder.append(group)
    for note, name in clips.items():
        clip = ElementTree.SubElement(root.findall(_SVG + "defs")[0], _SVG + "clipPath", id=name)
        sides = zip(("x", "y", "width", "height"), note.split("_")[1:], strict=True)
        ElementTree.SubElement(clip, _SVG + "rect", dict(sides))
    for image in root.iterfind(".//*[@image-rendering='optimizeSpeed']"):
        image.set("style", "image-rendering:pixelated")  # or a browser would blur a matrix's cells
    family = QFontInfo(QApplication.font()).family()
    for element in root.iterfind(".//*[@font-family]"):
        element.set("font-family", f"'{family}', sans-serif")
    return ElementTree.tostring(root, "utf-8", xml_declaration=True)
