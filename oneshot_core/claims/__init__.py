"""The number to sign: the candidate models, a module for each rule, and the assumptions that a claim rests on."""
