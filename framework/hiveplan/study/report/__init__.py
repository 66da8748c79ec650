"""A study's verdict, tables and figures, for the terminal, the page and a paper."""
