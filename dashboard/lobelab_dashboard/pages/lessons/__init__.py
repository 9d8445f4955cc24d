"""The Lessons page, the files that it reads, and the plots that they can name."""
