"""MATLAB scripts under Octave: the oct2py session, the stand-ins in `m`, and the copy of the source that is run."""
