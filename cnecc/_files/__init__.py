"""Files and text: reading them as people save them, and writing them whole."""
