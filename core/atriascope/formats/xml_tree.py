"""Parsing XML within limits, without expanding entities or opening anything that it points to."""

import re
from contextlib import suppress
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from atriascope.errors import AtriascopeError
from atriascope.formats import limits
from atriascope.formats.decoding import decode, encoding_of
from atriascope.formats.disk import damaged

_PIECE = 1_000_000


def root_name(head: str) -> str | None:
    """The root element's name, in lower case, if this is the start of an XML file."""
    if not head.lstrip().startswith("<"):
        return None
    found = re.search(r"<(?:[\w.-]+:)?(\w[\w.-]*)[\s/>]", re.sub(r"<!--.*?(?:-->|\Z)", "", head, flags=re.DOTALL))
    return found[1].lower() if found else ""


def read_xml(path: Path) -> Element:
    """The document, with the names of elements and attributes in lower case and without their namespaces."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import DefusedXMLParser

    limits.check_bytes(path, limits.MAX_XML_BYTES, "XML")
    text = _text(path.read_bytes()).lstrip()
    parser = DefusedXMLParser(target=_Builder(path))
    try:
        for at in range(0, len(text), _PIECE):
            parser.feed(text[at : at + _PIECE])
        root: Element = parser.close()
    except DefusedXmlException as error:
        raise AtriascopeError(
            f"{path.name} defines XML entities, which are not expanded for safety. Export it again without them."
        ) from error
    except (ParseError, UnicodeError) as error:
        raise damaged(path, f"it is not well-formed XML ({error})") from error
    return root


def text_at(element: Element, route: str) -> str:
    return element.findtext(route, "").strip()


def attribute_at(element: Element, route: str, name: str) -> str:
    found = element.find(route)
    return "" if found is None else found.get(name, "").strip()


def _text(raw: bytes) -> str:
    """An editor that saves in another encoding leaves the declaration as it was, so the bytes count first."""
    declared = re.match(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w-]+)", raw[:200])
    if declared and encoding_of(raw) == "cp1252":
        with suppress(LookupError, UnicodeError):
            if (text := raw.decode(declared[1].decode())).lstrip().startswith("<"):
                return text
    return decode(raw)


class _Builder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.tree = TreeBuilder()
        self.data, self.close = self.tree.data, self.tree.close
        self.depth = self.elements = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        self.elements += 1
        if self.depth > limits.MAX_XML_DEPTH or self.elements > limits.MAX_XML_ELEMENTS:
            raise AtriascopeError(
                f"{self.path.name} is past the limits for XML: {limits.MAX_XML_DEPTH} levels and "
                f"{limits.MAX_XML_ELEMENTS:,} elements. Export one ECG per file."
            )
        self.tree.start(_local(tag), {_local(name): value for name, value in attributes.items()})

    def end(self, tag: str) -> None:
        self.depth -= 1
        self.tree.end(_local(tag))


def _local(name: str) -> str:
    return name.rpartition("}")[2].lower()
