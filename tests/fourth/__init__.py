"""A tiny fourth paradigm, which tells closed eyes from open ones by their alpha rhythm."""
