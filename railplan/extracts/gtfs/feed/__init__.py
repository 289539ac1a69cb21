"""What the files of a feed say."""
