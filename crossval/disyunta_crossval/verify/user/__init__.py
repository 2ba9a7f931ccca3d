"""Users' own stages, in Octave (``reference``) or Python (``port``), and folders to start from."""
