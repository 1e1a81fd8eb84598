"""What a paradigm is made of, and the parts that all paradigms share."""
