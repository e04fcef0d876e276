"""What files and their sidecars say about a picture."""
