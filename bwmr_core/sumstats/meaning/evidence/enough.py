"""How much evidence is enough."""

# Shares of a column's cells. Footnotes and subheadings leave some odd cells in any column.
HARDLY_ANY, SOME, HALF, MOSTLY, NEARLY_ALL = 0.1, 0.3, 0.5, 0.75, 0.95
# Rows that it takes for values to hint at a meaning, to overrule a name, and to show a trend.
TO_HINT, TO_OVERRULE, TO_SHOW_A_TREND = 3, 5, 8
