"""What all trackers' APIs share. Each API is declared in trackers/, beside its file format."""
