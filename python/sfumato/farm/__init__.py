"""`sfumato-farm`: spreads the frames of a shot, or the tiles of a picture, over Dask. The command is the interface."""
