"""The colours that tell models apart."""

# After Okabe and Ito's colour-blind-safe set, at a lightness that shows on white and on near-black.
PALETTE = ("#2b87d1", "#e0661a", "#0a9e76", "#c9679f", "#b58b00", "#8a6fe0", "#2aa1b3", "#a8705a")
