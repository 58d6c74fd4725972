"""Plain text for the message log and the message bar, which both read what they get as HTML."""

import html
import logging

from .toolkit import MsgBar, plugin_display_name, plugin_name


def log_info(text: str) -> None:
    logging.getLogger(plugin_name()).info(_as_html(text))


def log_warning(text: str) -> None:
    logging.getLogger(plugin_name()).warning(_as_html(text))


def show_warning(text: str) -> None:
    """Shows the text in the message bar, and logs it. Any thread may call this."""
    MsgBar.warning(plugin_display_name(), _as_html(text), duration=15)


def _as_html(text: str) -> str:
    return html.escape(text, quote=False)
