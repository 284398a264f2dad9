from sdst_core import Search, hookimpl


def search(run, tree):
    """The deepest node first; among those, the one with the least bound."""
    return tree.explore_by(lambda node: (-node.depth, node.bound))


@hookimpl
def sdst_searches():
    return [Search("new-search", search, any_evaluator=True)]
