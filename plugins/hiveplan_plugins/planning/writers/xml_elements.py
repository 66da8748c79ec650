"""Elements and values as Project XML writes them."""

from __future__ import annotations

from datetime import datetime
from xml.etree.ElementTree import Element, SubElement

from hiveplan.writing import xml_safe


def add(parent: Element, tag: str, **values: object) -> Element:
    element = SubElement(parent, tag)
    fields(element, **values)
    return element


def fields(element: Element, **values: object) -> None:
    """None leaves a field out."""
    for tag, value in values.items():
        if value is not None:
            text = value.isoformat() if isinstance(value, datetime) else str(value)
            SubElement(element, tag).text = xml_safe(text)


def duration(minutes: float) -> str:
    whole, seconds = divmod(round(minutes * 60), 60)
    return f"PT{whole // 60}H{whole % 60}M{seconds}S"
