"""Figures for lives that can end in more than one way: by several causes, or as anyone's does."""
