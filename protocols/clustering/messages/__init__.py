"""The forms in which a walk's and a sweep's numbers fit on an edge, and the ways in which they travel."""
