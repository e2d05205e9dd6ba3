"""The rules by which every command judges trials. No command has a rule of its own.

    Are these the same problem?   problems
    Which trial is better?        order, ranks, significance
    Is the comparison fair?       fairness

`naming` names settings. `columns` and `trials` apply the rules to a DataFrame of stored rows.
"""
