"""A page of Markdown, with room between its blocks and its pictures scaled to fit."""

import re
from collections.abc import Iterator
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QFont,
    QImage,
    QResizeEvent,
    QTextBlock,
    QTextBlockFormat,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextTable,
    QTextTableFormat,
)
from PySide6.QtWidgets import QTextBrowser

from maneuver_gui.workspace import Workspace

MARGIN_PX = 22


class MarkdownView(QTextBrowser):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._text, self._folder = "", Path()
        self.setAccessibleName("Page")
        self.setOpenLinks(False)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        workspace.theme_changed.connect(self._draw)

    def show_markdown(self, text: str, folder: Path) -> None:
        """Pictures are looked for from `folder`."""
        self._text, self._folder = text, folder
        self._draw()

    def scroll_to_heading(self, slug: str) -> None:
        for block in self._blocks():
            words = re.sub(r"[^\w\- ]", "", block.text().lower())
            if block.blockFormat().headingLevel() and words.replace(" ", "-") == slug:
                top_px = self.document().documentLayout().blockBoundingRect(block).top()
                self.verticalScrollBar().setValue(round(top_px))

    def loadResource(self, kind: int, name: QUrl | str) -> QImage:
        picture = QImage(str(self._folder / QUrl(name).path()))
        room_px = self.viewport().width() - 2 * MARGIN_PX - 4
        if picture.width() > room_px > 0:
            density = self.devicePixelRatioF()
            picture = picture.scaledToWidth(
                round(room_px * density), Qt.TransformationMode.SmoothTransformation
            )
            picture.setDevicePixelRatio(density)
        return picture

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width() and "![" in self._text:
            place = self.verticalScrollBar().value()
            self._draw()
            self.verticalScrollBar().setValue(place)

    def _draw(self) -> None:
        document, theme = self.document(), self._workspace.theme
        document.clear()
        features = QTextDocument.MarkdownFeature
        document.setMarkdown(self._text, features.MarkdownDialectGitHub | features.MarkdownNoHTML)
        document.setDocumentMargin(MARGIN_PX)
        editing = QTextCursor(document)
        editing.beginEditBlock()
        for block in self._blocks():
            cursor = QTextCursor(block)
            if cursor.currentTable() is None:
                cursor.setBlockFormat(_spaced(block.blockFormat(), QColor(theme.window)))
        for table in document.rootFrame().childFrames():
            if isinstance(table, QTextTable):
                table.setFormat(_ruled(table.format(), QColor(theme.border)))
        self._soften_bold()
        editing.endEditBlock()
        self.moveCursor(QTextCursor.MoveOperation.Start)

    def _soften_bold(self) -> None:
        """The bundled font stops at semibold, and Qt's imitation of a heavier one blurs."""
        semibold = QTextCharFormat()
        semibold.setFontWeight(QFont.Weight.DemiBold)
        for block in self._blocks():
            for run in block.textFormats():
                if run.format.fontWeight() > QFont.Weight.DemiBold:
                    cursor = QTextCursor(block)
                    cursor.setPosition(block.position() + run.start)
                    cursor.setPosition(cursor.position() + run.length, QTextCursor.MoveMode.KeepAnchor)
                    cursor.mergeCharFormat(semibold)

    def _blocks(self) -> Iterator[QTextBlock]:
        block = self.document().begin()
        while block.isValid():
            yield block
            block = block.next()


def _spaced(look: QTextBlockFormat, code_colour: QColor) -> QTextBlockFormat:
    if look.hasProperty(QTextFormat.Property.BlockCodeLanguage):
        look.setBackground(code_colour)
        look.setNonBreakableLines(False)
    elif look.headingLevel():
        look.setTopMargin(18)
        look.setBottomMargin(6)
    else:
        look.setTopMargin(5)
        look.setBottomMargin(7)
        look.setLineHeight(3, QTextBlockFormat.LineHeightTypes.LineDistanceHeight.value)
    return look


def _ruled(look: QTextTableFormat, colour: QColor) -> QTextTableFormat:
    look.setBorderCollapse(True)
    look.setBorder(1)
    look.setBorderStyle(QTextTableFormat.BorderStyle.BorderStyle_Solid)
    look.setBorderBrush(colour)
    look.setCellSpacing(0)
    look.setCellPadding(5)
    look.setTopMargin(6)
    look.setBottomMargin(8)
    return look
