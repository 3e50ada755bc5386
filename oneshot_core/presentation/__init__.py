"""Tables, wording and figures, shared by the pages, the report and the command line."""
