"""The indexed complex, how it is built, and scores on its simplices."""
