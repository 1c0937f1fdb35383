"""What python-docx has no call for: styles of our own, fields, links and the properties of rows."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Pt, RGBColor

from .typesetting import ACCENT, ALERT, GREY, INK

_STYLES = {  # points, bold, colour, points above and below
    "Normal": (9, False, INK, 2, 2),
    "Title": (18, True, ACCENT, 0, 5),
    "Heading 1": (13, True, ACCENT, 16, 4),
    "Heading 2": (10, True, INK, 8, 3),
    "Front Heading": (13, True, ACCENT, 16, 4),
    "Caption": (8, False, GREY, 4, 4),
    "List Bullet": (8.5, False, INK, 0, 1),
    "Warning": (8.5, False, ALERT, 0, 1),
    "Notice": (9.5, True, ALERT, 0, 4),
    "Note": (8, False, GREY, 2, 4),
    "Fact": (9, False, INK, 0, 1),
    "Fact Name": (9, False, GREY, 0, 1),
    "Cell": (7.5, False, INK, 0, 0),
    "Cell Number": (7.5, False, INK, 0, 0),
    "Footer": (7, False, GREY, 0, 0),
}
_NO_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def clean(text: str) -> str:
    """Without what XML cannot hold."""
    return _NO_XML.sub(" ", text)


def element(tag: str, **attributes: object) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): str(value) for name, value in attributes.items()})


def set_styles(document: Any) -> None:
    styles = document.styles
    for name, (points, bold, colour, above, below) in _STYLES.items():
        if name not in styles:
            styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles[
                "List Bullet" if name == "Warning" else "Normal"
            ]
        style = styles[name]
        for inherited in style.element.xpath(".//w:rFonts | .//w:pBdr | .//w:tabs | .//w:contextualSpacing"):
            inherited.getparent().remove(inherited)
        font, form = style.font, style.paragraph_format
        font.name, font.size, font.bold = "Arial", Pt(points), bold
        font.color.rgb = RGBColor.from_string(colour[1:].upper())
        form.space_before, form.space_after, form.line_spacing, form.keep_with_next = Pt(above), Pt(below), 1, bold
    styles["Cell Number"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT


def add_field(paragraph: Any, code: str, shown: str) -> None:
    _begin_field(paragraph, code)
    paragraph.add_run(shown)
    _mark(paragraph, "end")


def add_caption(paragraph: Any, caption: str) -> None:
    """Its number is a field, so that Word can refer to it and count on."""
    kind, number, rest = re.split(r" (\d+)", caption, maxsplit=1)
    paragraph.add_run(f"{kind} ")
    add_field(paragraph, f"SEQ {kind} \\* ARABIC", number)
    paragraph.add_run(clean(rest))


def add_contents(document: Any, titles: Sequence[str]) -> None:
    """Links to the chapters. Only Word knows their pages, which it adds when the field is updated."""
    for i, title in enumerate(titles):
        paragraph = document.add_paragraph()
        if not i:
            _begin_field(paragraph, 'TOC \\o "1-1" \\h')
        run, link = paragraph.add_run(title), element("hyperlink", anchor=f"_Toc{i + 1}")
        paragraph._p.append(link)
        link.append(run._r)
    _mark(paragraph, "end")


def add_chapter(document: Any, title: str, index: int) -> None:
    heading = document.add_paragraph(title, "Heading 1")._p
    heading.insert(1, element("bookmarkStart", id=index, name=f"_Toc{index + 1}"))
    heading.append(element("bookmarkEnd", id=index))


def set_row(row: Any, *, is_header: bool) -> None:
    """No row is split, and a header is repeated on each page."""
    row._tr.get_or_add_trPr().extend([element("cantSplit"), *[element("tblHeader")] * is_header])


def shade(cell: Any, colour: str) -> None:
    cell._tc.get_or_add_tcPr().append(element("shd", val="clear", color="auto", fill=colour[1:]))


def underline(cell: Any, colour: str) -> None:
    cell._tc.get_or_add_tcPr().append(borders := element("tcBorders"))
    borders.append(element("bottom", val="single", sz=4, color=colour[1:]))


def _begin_field(paragraph: Any, code: str) -> None:
    _mark(paragraph, "begin")
    (instruction := element("instrText")).text = code
    paragraph.add_run()._r.append(instruction)
    _mark(paragraph, "separate")


def _mark(paragraph: Any, kind: str) -> None:
    paragraph.add_run()._r.append(element("fldChar", fldCharType=kind))
