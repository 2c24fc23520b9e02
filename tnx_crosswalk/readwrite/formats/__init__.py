"""One module per file format, or per family. `readwrite.catalogue` lists them."""
