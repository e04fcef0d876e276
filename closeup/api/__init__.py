"""`Collection`, with its methods in one module for each topic.

A public method checks its arguments and calls down, handing over the parts that the work needs. The topics hold no
state and no private methods, and none knows of another, so a call can be followed from its method downward.
"""
