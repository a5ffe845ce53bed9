from django.urls import URLResolver, get_resolver, reverse


def every_address(by_first_word, others, **by_name):
    """Each route's name and an address for it. One without a record gets an id that none has."""
    found = []
    for name, pattern in _routes(get_resolver()):
        record = by_name.get(name) or by_first_word.get(str(pattern).lstrip("^").split("/")[0])
        arguments = {
            each: getattr(record, "pk", 0) if each in ("pk", "id") else others.get(each, "x")
            for each in pattern.regex.groupindex
        }
        found.append((name, reverse(name, kwargs=arguments)))
    return found


def _routes(resolver, prefix=""):
    for each in resolver.url_patterns:
        if isinstance(each, URLResolver):
            yield from _routes(each, f"{each.namespace}:" if each.namespace else prefix)
        else:
            yield prefix + each.name, each.pattern
