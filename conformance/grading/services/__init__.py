"""The files of Canvas, Moodle and Gradescope."""
