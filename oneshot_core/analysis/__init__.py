"""Settings, a study and its results, and the saved file: what the pages, the command line and the API share."""
