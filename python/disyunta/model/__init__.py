"""Problems and their expressions. Nothing here knows of a solver."""
