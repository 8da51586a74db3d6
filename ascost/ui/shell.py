"""Runs the dashboard: the menu, the frame and the chosen page."""

from pathlib import Path

import streamlit as st

from ascost.errors import AscostError
from ascost.ui import dials, navigation, notices
from ascost.ui.frame import Frame
from ascost.ui.page import NothingToShowError
from ascost.ui.state import workspace

_STYLE = f"<style>{Path(__file__).with_name('style.css').read_text(encoding='utf-8')}</style>"


def run() -> None:
    """Draw the dashboard once."""
    entry, page = navigation.choose_page()
    st.set_page_config(f"{entry.title} · ascost", ":material/bolt:", layout="wide")
    st.html(_STYLE)
    try:
        space = workspace()
        dials.read_moves(space)
        if st.query_params.to_dict() != (query := space.query()):
            st.query_params.from_dict(query)
        space.frame = frame = Frame(space, entry.name)
    except AscostError as error:  # the server's own settings are wrong
        notices.show_error(error)
        return
    with st.container(key="page"):
        try:
            page.run()
            navigation.link_to_next(entry)
        except NothingToShowError:
            pass
        except AscostError as error:
            notices.show_error(error)
    frame.finish()
