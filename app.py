"""The dashboard. Start it with `streamlit run app.py`."""

# A spawned worker imports this file again, and must neither draw a page nor load Streamlit.
if __name__ == "__main__":
    from ascost.ui import shell

    shell.run()
