"""A machine as a chain of motions: what its tool sweeps, and what its errors do to the part."""
