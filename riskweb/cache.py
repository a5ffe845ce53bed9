"""The cache holds only what can be worked out again, so losing it loses nothing but time."""

import hashlib
import logging
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

from django.core.cache import cache
from django.core.cache.backends.locmem import LocMemCache
from django.core.cache.backends.redis import RedisCache
from django.utils.translation import get_language
from redis import RedisError

T = TypeVar("T")
_RETRY_SECONDS = 5
logger = logging.getLogger(__name__)


def cached(parts: tuple[Any, ...], compute: Callable[[], T], seconds: int) -> T:
    """Return what `compute` gives, from the cache if it was computed within `seconds`.

    `parts` make the key, so they must name everything that the value depends on.
    """
    return cast(T, cache.get_or_set(cache_key(parts), compute, seconds))


def cache_key(parts: tuple[Any, ...]) -> str:
    """Return the key for the value that depends on these parts, and on the language."""
    described = repr((get_language(), *map(str, parts)))
    # Redis outlives an upgrade, and keys without this prefix hold their value inside a list.
    return f"value:{hashlib.sha256(described.encode()).hexdigest()}"


def _with_fallback(name: str) -> Callable[..., Any]:
    """Return the cache method of this name, made to use memory when Redis does not answer."""

    def call(self: "RedisCacheWithFallback", *args: Any, **options: Any) -> Any:
        if time.monotonic() >= RedisCacheWithFallback.down_until:
            try:
                return getattr(RedisCache, name)(self, *args, **options)
            except RedisError as error:
                logger.warning(
                    "Redis does not answer, so this process caches for itself: %s", error
                )
                # On the class, because Django makes a cache object for each thread.
                RedisCacheWithFallback.down_until = time.monotonic() + _RETRY_SECONDS
        # Memory caches of one name share their contents.
        in_memory = LocMemCache("while Redis is down", {})
        return getattr(in_memory, name)(*args, **options)

    return call


class RedisCacheWithFallback(RedisCache):
    """A Redis cache that falls back on each process's memory while Redis is down.

    Pages then keep working, and rate limits still hold within each process.
    """

    down_until = 0.0
    get = _with_fallback("get")
    set = _with_fallback("set")
    add = _with_fallback("add")
    incr = _with_fallback("incr")
    delete = _with_fallback("delete")
