"""CCSDS XML, as the entries that its key-value form would have."""

from collections.abc import Iterator
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl

from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from core.formats import limits
from core.formats.ccsds.kvn import STATE_KEYS, STATE_UNITS, Block, Entry
from core.formats.content import Reading
from core.model.errors import InputError

_MESSAGES = {"TDM", "OPM", "OEM", "OMM", "OCM", "AEM", "APM", "ACM", "CDM", "RDM"}
_MARKERS = {
    "TDM": {"METADATA": "META", "DATA": "DATA"},
    "OEM": {"METADATA": "META", "COVARIANCEMATRIX": "COVARIANCE"},
    "OCM": {"METADATA": "META"} | {tag: tag for tag in ("TRAJ", "PHYS", "COV", "MAN", "PERT", "OD", "USER")},
    "": {"OSV": "OSV"},  # of an Earth Explorer file
}
_ROWS = {("TDM", "OBSERVATION"), ("OEM", "STATEVECTOR")}
_CHUNK_CHARACTERS = 1 << 18


def xml_entries(text: str, reading: Reading) -> Iterator[Entry]:
    parser = DefusedExpatParser(forbid_entities=True, forbid_external=True)
    body = text.lstrip()
    flattener = _Flattener(parser, text.count("\n", 0, len(text) - len(body)))
    parser.setContentHandler(flattener)
    try:
        for start in range(0, len(body), _CHUNK_CHARACTERS):
            reading.report(start / len(body))
            parser.feed(body[start : start + _CHUNK_CHARACTERS])
            yield from flattener.take_entries()
        parser.close()
    except SAXParseException as error:
        problem = f"The XML is cut off or malformed: {error.getMessage()}"
        line = (error.getLineNumber() or 0) + flattener.lines_before
        raise InputError(problem, "Correct it, or export it again.", line=line) from None
    except DefusedXmlException:
        problem = "The XML declares entities or refers to another file, and neither is ever expanded"
        raise InputError(problem, "Remove its DOCTYPE.", line=flattener.line) from None
    yield from flattener.take_entries()


class _Flattener(ContentHandler):
    def __init__(self, parser: DefusedExpatParser, lines_before: int):
        super().__init__()
        self.lines_before = lines_before
        self._parser = parser
        self._entries: list[Entry] = []
        self._message = ""
        self._depth = 0
        self._text: list[str] | None = None  # None once the open element has had a child
        self._units: str | None = None
        self._row: Block | None = None

    @property
    def line(self) -> int:
        return self._parser.getLineNumber() + self.lines_before

    def take_entries(self) -> list[Entry]:
        entries, self._entries = self._entries, []
        return entries

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        tag = name.rpartition(":")[2].upper()
        self._depth += 1
        limits.require_within(self._depth, limits.XML_DEPTH, "XML elements within one another")
        self._text, self._units = [], attrs.get("units") or attrs.get("unit")
        if tag in _MESSAGES:
            self._message = tag
            self._entries.append((self.line, f"CCSDS_{tag}_VERS", attrs.get("version", "")))
        elif (self._message, tag) in _ROWS:
            self._row = Block(self.line)
        else:
            self._mark(tag, "START")

    def characters(self, content: str) -> None:
        if self._text is not None:
            self._text.append(content)

    def endElement(self, name: str) -> None:
        tag = name.rpartition(":")[2].upper()
        self._depth -= 1
        value, self._text = " ".join("".join(self._text or ()).split()), None
        if value:
            entry = (self.line, tag, f"{value} [{self._units}]" if self._units else value)
            if self._row is None or tag == "COMMENT":
                self._entries.append(entry)
            else:
                self._row.add(entry)
        elif self._row is not None and (self._message, tag) in _ROWS:
            self._entries += _observation(self._row) if self._message == "TDM" else [_state(self._row)]
            self._row = None
        else:
            self._mark(tag, "STOP")

    def _mark(self, tag: str, edge: str) -> None:
        if marker := _MARKERS.get(self._message, {}).get(tag):
            self._entries.append((self.line, f"{marker}_{edge}", ""))


def _observation(row: Block) -> list[Entry]:
    epoch = row.text("EPOCH")
    return [(row.lines[key], key, f"{epoch} {value}") for key, value in row.texts.items() if key != "EPOCH"]


def _state(row: Block) -> Entry:
    state = (repr(row.number(key, unit)) for key, unit in zip(STATE_KEYS, STATE_UNITS, strict=True))
    return row.line, "", " ".join((row.text("EPOCH"), *state))
