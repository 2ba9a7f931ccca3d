"""The way to a real Octave, through oct2py.

``calls`` is what the rest of the package uses. ``session`` owns a process, ``host``, in which
oct2py runs; ``glue`` is the Octave side, ``spool`` the format in which tables cross, and
``overlay`` puts a user's stages in place of ours.
"""
