;;; Checks on values that cross between typed modules and Scheme.
