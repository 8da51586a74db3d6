"""A result as tables, words, charts and exports. Nothing here imports Streamlit."""
