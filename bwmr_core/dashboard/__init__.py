"""The router, session state and widgets: the only package that imports Streamlit."""
