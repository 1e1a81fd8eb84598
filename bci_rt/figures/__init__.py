"""What reports are drawn with: pieces of HTML, and the plots that several paradigms share."""
