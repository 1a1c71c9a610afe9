"""The picture of how MR works, and its three assumptions."""

ASSUMPTIONS = (
    "**The SNPs affect the exposure.** Weak SNPs are the first lesson.",
    "**Nothing else links the SNPs to the outcome.** Genes are dealt at random at conception, so "
    "lifestyle cannot confound them. Ancestry can.",
    "**The SNPs reach the outcome only through the exposure.** Another route is called pleiotropy.",
)
DESCRIPTION = (
    "SNPs affect the exposure, which may affect the outcome. Confounders affect both traits but "
    "not the SNPs, and the SNPs have no direct path to the outcome."
)
_BOXES = {"SNPs": (10, 80), "Exposure": (215, 80), "Outcome": (420, 80), "Confounders": (318, 5)}
_ARROWS = ("M130 100H208", "M335 100H413", "M350 45L305 75", "M405 45L450 75")
_FORBIDDEN = ("M318 25Q110 15 75 74", "M70 120Q275 200 474 126")
_LABELS = {
    "1. link": (170, 90),
    "causal?": (374, 122),
    "2. no link": (130, 20),
    "3. no other route": (275, 184),
}


def diagram_svg() -> str:
    ink = "#808080"
    boxes = "".join(
        f'<rect x="{x}" y="{y}" width="120" height="40" rx="8" fill="#1F6FB2"/>'
        f'<text x="{x + 60}" y="{y + 26}" fill="white">{name}</text>'
        for name, (x, y) in _BOXES.items()
    )
    arrows = "".join(
        f'<path d="{path}" stroke-dasharray="{dashes}" fill="none" stroke="{ink}" stroke-width="2" '
        'marker-end="url(#tip)"/>'
        for paths, dashes in ((_ARROWS, "none"), (_FORBIDDEN, "6 5"))
        for path in paths
    )
    labels = "".join(
        f'<text x="{x}" y="{y}" fill="{ink}">{text}</text>' for text, (x, y) in _LABELS.items()
    )
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 550 192" width="550" height="192" '
        'font-family="sans-serif" font-size="17" text-anchor="middle"><marker id="tip" refX="4" '
        f'refY="3" markerWidth="6" markerHeight="6" orient="auto"><path d="M0 0L6 3L0 6z" '
        f'fill="{ink}"/></marker>{boxes}{arrows}{labels}</svg>'
    )
