"""``verify``: two engines, or a user's stages, compared stage by stage."""
