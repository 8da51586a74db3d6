"""Draws a figure, with its data and its image a click away."""

import html
from functools import partial

import streamlit as st

from ascost.report.figure import NOTHING, Figure


def show_figure(figure: Figure, key: str = "", source: str = "") -> None:
    """`key` tells apart figures with one title. `source` is a line for the image to carry."""
    key = key or figure.name
    with st.container(key=f"figure-{key}", gap="xsmall"):
        with st.container(horizontal=True, wrap=False, vertical_alignment="center", gap="small"):
            st.html(f'<h3 style="{_TITLE}">{html.escape(figure.title)}</h3>')
            files = (
                ("CSV", figure.csv, "text/csv"),
                ("PNG", partial(figure.png, source), "image/png"),
            )
            for label, build, mime in files:
                st.download_button(
                    label,
                    build,
                    f"{figure.name}.{label.lower()}",
                    mime,
                    key=f"{label.lower()}-{key}",
                    on_click="ignore",
                    type="tertiary",
                    icon=":material/download:",
                )
        if figure.data.empty:
            st.caption(NOTHING)
            return
        st.vega_lite_chart(figure.values, figure.spec, width="stretch", alt=figure.title)
        if figure.note:
            st.html(f'<p style="{_NOTE}">{html.escape(figure.note)}</p>')


_TITLE = "font-size:1.1rem;font-weight:600;margin:0;padding:0"
_NOTE = "font-size:0.875rem;opacity:0.75;margin:0"
