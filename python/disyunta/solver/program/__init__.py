"""The model as linear rows and nonlinear terms, with their derivatives."""
