"""Cutting a spur gear's tooth space with a plain tool, one stroke at a time.

Points are complex numbers. In its own frame the tool has the centre of its tip at the origin, and
its shank along +x. A pass puts that origin at `position` in the machine's frame, in which the gear
has turned counter-clockwise by `roll`: the gear's point p is the tool's p·exp(i roll) − position.

In a ring the tool stands in the bore and points along +x, so its frame is the machine's turned by
half a turn: p is the tool's position − p·exp(i roll). Planning works in that turned frame, where
a ring's first space lies on −x and the tool comes at it along −x, as at any other. Passes are in
the machine's frame, except for those of a `Reach` and a `Clipper`.
"""
