"""How firm the best plan is: choosing it again under other costs and values.

Money changes no equilibrium, so every plan solved so far is valued anew from its accounts
(`solved_plans`). `cases` lists the other assumptions, and `rechoosing` solves the few further plans
that a forecast says might win under one. No bound is sought.
"""
