"""A drop-down list whose entries each have a caption under their title."""

from typing import cast

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QFont, QPainter, QPalette, QStandardItemModel
from PySide6.QtWidgets import QComboBox, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from maneuver_gui.widgets.table import Index

CAPTION = Qt.ItemDataRole.AccessibleDescriptionRole
WIDTH_PX = 460
MARGIN_PX = 6


class CaptionedList(QComboBox):
    def __init__(self, name: str, titles: list[str]) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setItemDelegate(_Entry(self))
        self.view().setMinimumWidth(WIDTH_PX)
        self.addItems(titles)

    def describe(self, place: int, caption: str, enabled: bool) -> None:
        item = cast(QStandardItemModel, self.model()).item(place)
        item.setData(caption, CAPTION)
        item.setEnabled(enabled)
        self.view().doItemsLayout()


class _Entry(QStyledItemDelegate):
    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        room = QRect(0, 0, WIDTH_PX - 4 * MARGIN_PX, 0)
        caption = option.fontMetrics.boundingRect(room, Qt.TextFlag.TextWordWrap, index.data(CAPTION) or "")
        return QSize(room.width(), option.fontMetrics.lineSpacing() + caption.height() + 2 * MARGIN_PX)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        enabled = bool(index.flags() & Qt.ItemFlag.ItemIsEnabled)
        muted = option.palette.color(QPalette.ColorGroup.Active, QPalette.ColorRole.PlaceholderText)
        if enabled and option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, option.palette.highlight())
        area = option.rect.adjusted(MARGIN_PX, MARGIN_PX, -MARGIN_PX, 0)
        title_font = QFont(option.font)
        title_font.setWeight(QFont.Weight.DemiBold if enabled else QFont.Weight.Normal)
        painter.save()
        painter.setFont(title_font)
        painter.setPen(option.palette.text().color() if enabled else muted)
        painter.drawText(area, 0, index.data() + ("" if enabled else " (not for these data)"))
        painter.setFont(option.font)
        painter.setPen(muted)
        area.setTop(area.top() + option.fontMetrics.lineSpacing())
        painter.drawText(area, Qt.TextFlag.TextWordWrap, index.data(CAPTION))
        painter.restore()
