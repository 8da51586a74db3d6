"""Why no secure schedule exists."""

from ascost.errors import Refusal


def explain(s):
    return Refusal([], [], ["(diagnosis under construction)"])


def join_refusals(r):
    return r[0]
