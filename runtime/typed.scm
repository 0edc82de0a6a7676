;;; Helpers for typed programs.
