"""Each kind of analysis in words, tables and figures."""
