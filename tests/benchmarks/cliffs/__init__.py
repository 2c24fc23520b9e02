"""A search for cliffs: ordinary inputs on which a question takes far longer than it should.

`families` and `questions` are the axes, and `cross` decides which runs a case needs.
`processes` measures one run, `journal` stores the measurements, and `verdicts` judges them.
"""
